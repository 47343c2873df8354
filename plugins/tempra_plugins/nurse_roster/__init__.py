"""The `nurse-roster` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"nurse-roster": f"{__name__}._problem:PROBLEM"}
