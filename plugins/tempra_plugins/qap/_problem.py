"""The `qap` problem, put together."""

from pathlib import Path

from tempra import model
from tempra_plugins.qap import _generator
from tempra_plugins.qap._check import Placing, check
from tempra_plugins.qap._model import Layout, placing
from tempra_plugins.qap._reader import read_qaplib

PROBLEM = model.problem(
    "qap",
    Layout,
    placing,
    help="Quadratic assignment: place facilities for the least flow x distance.",
    check=check,
    solution=Placing,
    example=Path(__file__).with_name("example.dat"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_qaplib],
)
