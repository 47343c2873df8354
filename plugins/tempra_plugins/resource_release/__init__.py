"""The `resource-release` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"resource-release": f"{__name__}._problem:PROBLEM"}
