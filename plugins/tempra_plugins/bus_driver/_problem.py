"""The `bus-driver` problem, put together."""

from pathlib import Path

import tempra
from tempra_plugins.bus_driver import _generator, _model, _representation, _run_sheets, _starts
from tempra_plugins.bus_driver._cgbh import CGBH
from tempra_plugins.bus_driver._check import check
from tempra_plugins.bus_driver._exact import EXACT
from tempra_plugins.bus_driver._gtfs import read_gtfs
from tempra_plugins.bus_driver._moves import NEIGHBOURHOODS
from tempra_plugins.bus_driver._obstacles import first_bound
from tempra_plugins.bus_driver._operators import HEURISTICS
from tempra_plugins.bus_driver._picture import picture
from tempra_plugins.bus_driver._reader import read_shift_table, read_task_list
from tempra_plugins.bus_driver._schema import BusDriver, Schedule

PROBLEM = tempra.Problem(
    "bus-driver",
    BusDriver,
    _representation.DUTY_ASSIGNMENT,
    _model.objective,
    help="Legal duties for a timetable: fewest drivers, then least overtime and idle time.",
    prepare=_model.prepare,
    start=_starts.greedy,
    refresh=_model.refresh,
    guide=_model.guide,
    bound=first_bound,
    components=(EXACT, CGBH, *HEURISTICS, *NEIGHBOURHOODS),
    auto="exact",
    check=check,
    solution=Schedule,
    example=Path(__file__).with_name("example.json"),
    generate=_generator.generate,
    generator_parameters=_generator.PARAMETERS,
    readers=(read_gtfs, read_task_list, read_shift_table),
    table=_run_sheets.rows,
    writers={".zip": _run_sheets.zipped, ".html": _run_sheets.page},
    picture=picture,
)
