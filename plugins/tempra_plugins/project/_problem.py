"""The `project` problem, put together."""

from pathlib import Path
from typing import Any

from tempra import model
from tempra_plugins.project import _generator
from tempra_plugins.project._check import check
from tempra_plugins.project._model import columns, plan
from tempra_plugins.project._reader import read_patterson, read_psplib
from tempra_plugins.project._schema import Project


def _no_cost(project: Project, data: Any) -> int:
    """So that a run ends once no task is late. The model bounds the makespan."""
    return 0


PROBLEM = model.problem(
    "project",
    Project,
    plan,
    prepare=columns,
    help="Tasks with precedences that share resources: least makespan, tardiness or completion.",
    bound=_no_cost,
    check=check,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_patterson, read_psplib],
)
