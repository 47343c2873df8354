"""The `train-plan` problem."""

import tempra

__all__: list[str] = []


@tempra.hookimpl
def tempra_problems() -> dict[str, str]:
    return {"train-plan": f"{__name__}._problem:PROBLEM"}


@tempra.hookimpl
def tempra_commands() -> dict[str, str]:
    return {"sweep-alpha": f"{__name__}._sweep:SWEEP"}
