"""The options that commands share, as typer annotations, and the helpers that go with them.

A command may simply raise `InputError` or `PluginError`: the message is shown, with exit status 2.
"""

from tempra.cli._options import (
    AlgorithmOption,
    ColumnOption,
    EncodingOption,
    IterationsOption,
    JobsOption,
    JsonOption,
    PluginOption,
    ProblemArgument,
    SeedOption,
    SetOption,
    TimeOption,
    WithOption,
    load_registry,
    pairs,
)

__all__ = [
    "AlgorithmOption",
    "ColumnOption",
    "EncodingOption",
    "IterationsOption",
    "JobsOption",
    "JsonOption",
    "PluginOption",
    "ProblemArgument",
    "SeedOption",
    "SetOption",
    "TimeOption",
    "WithOption",
    "load_registry",
    "pairs",
]
