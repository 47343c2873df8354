"""The `job-shop` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"job-shop": f"{__name__}._problem:PROBLEM"}
