"""The `batch-delivery` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"batch-delivery": f"{__name__}._problem:PROBLEM"}
