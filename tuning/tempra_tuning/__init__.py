"""Tune an algorithm's parameters, and compare algorithms across problems."""

import importlib as _importlib
import typing as _typing

__all__ = ["Comparison", "Tuning", "compare", "report", "tune"]

if _typing.TYPE_CHECKING:
    from tempra_tuning._compare.compare import compare
    from tempra_tuning._compare.outcome import Comparison
    from tempra_tuning._report.report import report
    from tempra_tuning._tune.outcome import Tuning
    from tempra_tuning._tune.tune import tune
else:
    _HOMES = {
        "Comparison": "_compare.outcome",
        "Tuning": "_tune.outcome",
        "compare": "_compare.compare",
        "report": "_report.report",
        "tune": "_tune.tune",
    }

    def __getattr__(name: str) -> _typing.Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)

    __dir__ = __all__.copy
