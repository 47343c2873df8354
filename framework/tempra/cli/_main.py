"""The `tempra` command: finds the subcommands, and turns errors into messages and exit statuses."""

import contextlib
import faulthandler
import gc
import os
import sys
import warnings
from typing import Annotated, Any

import typer

from tempra._base.errors import InputError, InterruptedWarning, PluginError, describe
from tempra._base.words import printable
from tempra._registry.registry import Registry
from tempra.cli._options import load_registry, report_faults

BAD_INPUT = 2
INTERRUPTED = 130


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tempra {version('tempra')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Solve, tune and compare with plugin-based metaheuristics.

    Every command takes --plugin FILE.py. Set TEMPRA_DEBUG=1 to see tracebacks.
    """


def build_app(registry: Registry, only: str | None = None) -> typer.Typer:
    """The application, with every command or with just the one that is needed."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    is_known = only is not None and only in registry.names("command")
    commands = [registry.find("command", only or "")] if is_known else registry.all("command")
    for command in commands:
        app.command(command.name, short_help=command.help or None)(command.function)
    return app


def _split_plugins(arguments: list[str]) -> tuple[list[str], list[str]]:
    """`--plugin` may stand anywhere: a plugin can bring the very command that follows it."""
    plugins, rest = [], []
    remaining = iter(arguments)
    for argument in remaining:
        if argument.startswith("--plugin="):
            plugins.append(argument.removeprefix("--plugin="))
        elif argument == "--plugin":
            plugins.append(next(remaining, ""))
        else:
            rest.append(argument)
    return plugins, rest


def _takes_plugins(registry: Registry, name: str | None) -> bool:
    if name is None or name not in registry.names("command"):
        return False
    return "--plugin" in {
        flag
        for parameter in typer.main.get_command(build_app(registry, name)).commands[name].params  # type: ignore[attr-defined]
        for flag in parameter.opts
    }


def run(arguments: list[str]) -> int:
    """Run a command line and give its exit status."""
    try:
        plugins, rest = _split_plugins(arguments)
        registry = load_registry(plugins)
        name = rest[0] if rest else None
        if plugins and _takes_plugins(registry, name):
            rest += [f"--plugin={plugin}" for plugin in plugins]
        app = build_app(registry, name)
        report_faults(registry)
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            warnings.simplefilter("ignore", InterruptedWarning)  # a command says so itself
            app(rest, prog_name="tempra")
    except SystemExit as exit_:
        return exit_.code if isinstance(exit_.code, int) else int(exit_.code is not None)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("TEMPRA_DEBUG"):
            raise
        is_worded = isinstance(error, InputError | PluginError)
        cause = str(error) if is_worded else f"{describe(error)}. TEMPRA_DEBUG=1 shows more."
        print(f"error: {printable(cause)}", file=sys.stderr)
        return BAD_INPUT
    return 0


def _show_warning(message: Any, *_where: Any, **_more: Any) -> None:
    print(f"warning: {printable(str(message))}", file=sys.stderr)


def main() -> None:
    """The console script."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A kernel that indexes out of bounds can crash the process; this at least says where.
    with contextlib.suppress(AttributeError, OSError, RuntimeError, ValueError):
        faulthandler.enable(all_threads=False)
    status = run(sys.argv[1:])
    gc.freeze()  # or the interpreter spends a tenth of a second collecting on its way out
    sys.exit(status)
