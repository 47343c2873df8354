"""The `weighted-tardiness` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"weighted-tardiness": f"{__name__}._problem:PROBLEM"}
