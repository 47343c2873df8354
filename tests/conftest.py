import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tempra.cli._main import run

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"

settings.register_profile(
    "tempra",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("tempra")


@pytest.fixture(scope="session")
def shared_data():
    """The public data sets, which are not part of the project."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the public data is not in ../shared/data")
    return SHARED_DATA


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs `tempra ARGUMENTS...` in this process."""
    monkeypatch.delenv("TEMPRA_DEBUG", raising=False)

    def call(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call
