"""Parts for those who write algorithms, readers, pictures and tools on top of Tempra."""

import typing as _typing

from tempra._lazy import lazy_exports as _lazy_exports

__all__ = [
    "Bar",
    "Chooser",
    "Configuration",
    "Engine",
    "Event",
    "Minutes",
    "NoSolution",
    "Now",
    "Registry",
    "SequenceSolution",
    "Table",
    "borrow",
    "compiled",
    "configure",
    "copy_state",
    "csv_text",
    "decode",
    "gantt",
    "instance_digest",
    "instance_name",
    "load_instance",
    "load_instances",
    "parse_csv",
    "random_index",
    "random_pair",
    "read_numbers",
    "read_parameters",
    "read_stored",
    "read_text",
    "read_toml",
    "replace_file",
    "require_exact",
    "require_writable",
    "save_figure",
    "sequence_violations",
    "slot_choices",
    "suggest",
    "worker_pool",
    "write_parameters",
]

if _typing.TYPE_CHECKING:
    from tempra._compiler.native import compiled
    from tempra._compiler.primitives import borrow, copy_state
    from tempra._configuration import Configuration, configure, slot_choices
    from tempra._engine.chooser import Chooser
    from tempra._engine.engine import Engine
    from tempra._engine.machine import Now
    from tempra._engine.run import Event
    from tempra._errors import NoSolution, suggest
    from tempra._files import csv_text, read_stored, replace_file, require_writable
    from tempra._neighbourhoods.draws import random_index, random_pair
    from tempra._parameter_files import read_parameters, write_parameters
    from tempra._pictures import Bar, gantt, save_figure
    from tempra._reading.clock import Minutes
    from tempra._reading.formats import read_toml
    from tempra._reading.instances import load_instance, load_instances
    from tempra._reading.number_files import read_numbers
    from tempra._reading.tables import Table, parse_csv
    from tempra._reading.text import decode, read_text
    from tempra._registry import Registry
    from tempra._schema import instance_digest, instance_name, require_exact
    from tempra._sequencing import SequenceSolution, sequence_violations
    from tempra._workers import worker_pool
else:
    __getattr__ = _lazy_exports(
        __name__,
        {
            "_compiler.native": ("compiled",),
            "_compiler.primitives": ("borrow", "copy_state"),
            "_configuration": ("Configuration", "configure", "slot_choices"),
            "_engine.chooser": ("Chooser",),
            "_engine.engine": ("Engine",),
            "_engine.machine": ("Now",),
            "_engine.run": ("Event",),
            "_errors": ("NoSolution", "suggest"),
            "_files": ("csv_text", "read_stored", "replace_file", "require_writable"),
            "_neighbourhoods.draws": ("random_index", "random_pair"),
            "_parameter_files": ("read_parameters", "write_parameters"),
            "_pictures": ("Bar", "gantt", "save_figure"),
            "_reading.clock": ("Minutes",),
            "_reading.formats": ("read_toml",),
            "_reading.instances": ("load_instance", "load_instances"),
            "_reading.number_files": ("read_numbers",),
            "_reading.tables": ("Table", "parse_csv"),
            "_reading.text": ("decode", "read_text"),
            "_registry": ("Registry",),
            "_schema": ("instance_digest", "instance_name", "require_exact"),
            "_workers": ("worker_pool",),
            "_sequencing": ("SequenceSolution", "sequence_violations"),
        },
    )
    __dir__ = __all__.copy
