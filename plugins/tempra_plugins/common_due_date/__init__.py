"""The `common-due-date` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"common-due-date": f"{__name__}._problem:PROBLEM"}
