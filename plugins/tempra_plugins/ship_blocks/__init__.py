"""The `ship-blocks` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"ship-blocks": f"{__name__}._problem:PROBLEM"}
