"""The `bus-stop` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"bus-stop": f"{__name__}._problem:PROBLEM"}


@tempra.hookimpl
def tempra_commands() -> dict[str, str]:
    return {"flow-density": f"{__name__}._command:FLOW_DENSITY"}
