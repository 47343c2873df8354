"""The `nurse-roster` problem, put together."""

from pathlib import Path

from tempra import model
from tempra_plugins.nurse_roster import _generator
from tempra_plugins.nurse_roster._check import Roster, check
from tempra_plugins.nurse_roster._model import roster
from tempra_plugins.nurse_roster._reader import read_roster
from tempra_plugins.nurse_roster._schema import Ward, lookups

PROBLEM = model.problem(
    "nurse-roster",
    Ward,
    roster,
    prepare=lookups,
    help="A shift or a day off for each nurse and day: best cover, under the working rules.",
    check=check,
    solution=Roster,
    example=Path(__file__).with_name("example.txt"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_roster],
)
