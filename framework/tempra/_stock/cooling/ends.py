"""The first and last temperature, which most schedules share."""

from typing import Any

from tempra._compiler.marks import kernel
from tempra._contracts.parameters import Parameter

ENDS = (
    Parameter(
        "T0",
        None,
        "The first temperature; by default calibrated.",
        low=0,
        tune=(1e-2, 1e5),
        log=True,
        on_request=True,
    ),
    Parameter(
        "T_end",
        None,
        "The last temperature; by default calibrated.",
        low=0,
        tune=(1e-4, 1e3),
        log=True,
        on_request=True,
        at_most="T0",
    ),
    Parameter(
        "heat", 1.0, "Multiplies a calibrated T0.", low=0, tune=(0.01, 30), log=True, unless="T0"
    ),
    Parameter(
        "chill",
        1.0,
        "Multiplies a calibrated T_end, up to half of T0.",
        low=0,
        tune=(0.03, 100),
        log=True,
        unless="T_end",
    ),
)


@kernel
def fall(params: Any) -> float:
    """T_end / T0. Schedules that cannot reach 0 take an end of 0 as a millionth of T0."""
    if params.T0 <= 0.0:
        return 1.0
    ratio: float = params.T_end / params.T0
    return min(1.0, max(ratio, 1e-300)) if params.T_end > 0.0 else 1e-6
