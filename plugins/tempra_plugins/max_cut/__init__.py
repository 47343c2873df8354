"""The `max-cut` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"max-cut": f"{__name__}._problem:PROBLEM"}
