"""Parts for those who write algorithms, readers, pictures and tools on top of Tempra."""

import typing as _typing

from tempra._base.lazy import lazy_exports as _lazy_exports

__all__ = [
    "Also",
    "Bar",
    "Chooser",
    "Configuration",
    "Engine",
    "Event",
    "Matrix",
    "Minutes",
    "NoSolution",
    "Now",
    "Ref",
    "Registry",
    "SequenceSolution",
    "Table",
    "borrow",
    "clearly_less",
    "compiled",
    "configure",
    "copy_state",
    "csv_text",
    "decode",
    "for_front",
    "gantt",
    "instance_digest",
    "instance_name",
    "load_instance",
    "load_instances",
    "packed",
    "parse_csv",
    "random_index",
    "random_pair",
    "read_date",
    "read_numbers",
    "read_parameters",
    "read_stored",
    "read_text",
    "read_toml",
    "read_tuned_settings",
    "referenced_rows",
    "replace_file",
    "require_exact",
    "require_writable",
    "rounding_error",
    "same_cost",
    "save_figure",
    "sequence_violations",
    "slot_choices",
    "suggest",
    "worker_pool",
    "write_parameters",
]

if _typing.TYPE_CHECKING:
    from tempra._base.costs import clearly_less, rounding_error, same_cost
    from tempra._base.errors import NoSolution, suggest
    from tempra._base.files import replace_file, require_writable
    from tempra._base.plain import csv_text
    from tempra._base.stored import read_stored
    from tempra._base.text import decode, read_text
    from tempra._base.workers import worker_pool
    from tempra._compiler.native import compiled
    from tempra._compiler.packs import packed
    from tempra._compiler.primitives import borrow, copy_state
    from tempra._contracts.fields import Also, Matrix, Ref
    from tempra._contracts.moments import Event, Now
    from tempra._contracts.schema import (
        instance_digest,
        instance_name,
        referenced_rows,
        require_exact,
    )
    from tempra._contracts.sequencing import SequenceSolution, sequence_violations
    from tempra._engine.chooser import Chooser
    from tempra._engine.engine import Engine
    from tempra._reading.clock import Minutes
    from tempra._reading.dates import read_date
    from tempra._reading.formats import read_toml
    from tempra._reading.instances import load_instance, load_instances
    from tempra._reading.number_files import read_numbers
    from tempra._reading.tables import Table, parse_csv
    from tempra._registry.configuration import Configuration, configure, for_front, slot_choices
    from tempra._registry.registry import Registry
    from tempra._results.figures import save_figure
    from tempra._results.gantt import Bar, gantt
    from tempra._results.parameter_files import (
        read_parameters,
        read_tuned_settings,
        write_parameters,
    )
    from tempra._stock.neighbourhoods.draws import random_index, random_pair
else:
    __getattr__ = _lazy_exports(
        __name__,
        {
            "_compiler.native": ("compiled",),
            "_compiler.packs": ("packed",),
            "_compiler.primitives": ("borrow", "copy_state"),
            "_registry.configuration": ("Configuration", "configure", "for_front", "slot_choices"),
            "_engine.chooser": ("Chooser",),
            "_engine.engine": ("Engine",),
            "_contracts.fields": ("Also", "Matrix", "Ref"),
            "_contracts.moments": ("Event", "Now"),
            "_base.costs": ("clearly_less", "rounding_error", "same_cost"),
            "_base.errors": ("NoSolution", "suggest"),
            "_base.files": ("replace_file", "require_writable"),
            "_base.plain": ("csv_text",),
            "_base.stored": ("read_stored",),
            "_stock.neighbourhoods.draws": ("random_index", "random_pair"),
            "_results.parameter_files": (
                "read_parameters",
                "read_tuned_settings",
                "write_parameters",
            ),
            "_results.gantt": ("Bar", "gantt"),
            "_results.figures": ("save_figure",),
            "_reading.clock": ("Minutes",),
            "_reading.dates": ("read_date",),
            "_reading.formats": ("read_toml",),
            "_reading.instances": ("load_instance", "load_instances"),
            "_reading.number_files": ("read_numbers",),
            "_reading.tables": ("Table", "parse_csv"),
            "_base.text": ("decode", "read_text"),
            "_registry.registry": ("Registry",),
            "_contracts.schema": (
                "instance_digest",
                "instance_name",
                "referenced_rows",
                "require_exact",
            ),
            "_base.workers": ("worker_pool",),
            "_contracts.sequencing": ("SequenceSolution", "sequence_violations"),
        },
    )
    __dir__ = __all__.copy
