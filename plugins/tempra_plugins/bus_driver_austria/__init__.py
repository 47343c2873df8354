"""The `bus-driver-austria` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"bus-driver-austria": f"{__name__}._problem:PROBLEM"}
