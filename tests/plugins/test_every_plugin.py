import cloudpickle
import pytest

from tempra import toolkit
from tempra.testing import assert_plugin

BUNDLED = list(toolkit.Registry().names("problem"))


@pytest.mark.parametrize("name", BUNDLED)
def test_it_passes_the_check(name):
    # Lists take long to compile, and cvrp already has them checked that way.
    assert_plugin(name, compile=name != "bus-driver-austria")


@pytest.mark.parametrize("name", BUNDLED)
def test_it_can_be_sent_to_a_worker(name):
    problem = toolkit.Registry().problem(name)
    assert cloudpickle.loads(cloudpickle.dumps(problem)).name == name
