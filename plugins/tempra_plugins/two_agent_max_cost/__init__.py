"""The `two-agent-max-cost` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"two-agent-max-cost": f"{__name__}._problem:PROBLEM"}
