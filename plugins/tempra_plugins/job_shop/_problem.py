"""The `job-shop` problem, put together."""

from pathlib import Path

from tempra import model
from tempra_plugins.job_shop import _generator
from tempra_plugins.job_shop._bounds import lower_bound
from tempra_plugins.job_shop._check import check, operations
from tempra_plugins.job_shop._model import columns, plan
from tempra_plugins.job_shop._reader import read_benchmark
from tempra_plugins.job_shop._schema import Shop

PROBLEM = model.problem(
    "job-shop",
    Shop,
    plan,
    prepare=columns,
    help="Jobs with routes of their own over machines: least makespan, tardiness or completion.",
    bound=lower_bound,
    check=check,
    table=operations,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=[read_benchmark],
)
