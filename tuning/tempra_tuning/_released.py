"""The defaults of the first release that its folders do not record, and that have changed since."""

from collections.abc import Mapping
from typing import Any

_LATER_REPAIR = "nearby-insertion"


def unrecorded_defaults(algorithm: str, today: Mapping[str, Any]) -> dict[str, Any]:
    """The values that make the algorithm search as it did. `today` has its present ones."""
    if algorithm != "alns" or "polish" not in today:
        return {}
    repairs = [name for name in today["repair"].split(",") if name != _LATER_REPAIR]
    return {"repair": ",".join(repairs), "polish": 0.0}
