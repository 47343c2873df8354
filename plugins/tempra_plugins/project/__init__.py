"""The `project` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"project": f"{__name__}._problem:PROBLEM"}
