"""Registers the commands."""

import tempra


@tempra.hookimpl
def tempra_commands() -> dict[str, str]:
    names = ("tune", "compare", "report")
    return {name: f"tempra_tuning._cli.{name}:{name.upper()}" for name in names}
