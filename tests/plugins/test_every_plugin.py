import pytest

from tempra import toolkit
from tempra.testing import assert_plugin

BUNDLED = list(toolkit.Registry().names("problem"))


@pytest.mark.parametrize("name", BUNDLED)
def test_it_passes_the_check(name):
    assert_plugin(name)
