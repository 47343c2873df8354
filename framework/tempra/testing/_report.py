"""What a check finds."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from tempra._base.errors import InputError, PluginError, describe
from tempra._base.words import printable

_LONGEST_VALUE = 200


@dataclass(frozen=True)
class Finding:
    """One fault: in which hook, how to meet it again, and the likely fix."""

    hook: str
    fault: str
    fix: str
    seed: int
    move: Any = None
    expected: Any = None
    actual: Any = None

    def __str__(self) -> str:
        details = {"seed": self.seed, "move": self.move}
        details |= {"expected": self.expected, "actual": self.actual}
        shown = (
            f"    {name}: {str(value)[:_LONGEST_VALUE]}"
            for name, value in details.items()
            if value is not None
        )
        return "\n".join([f"  {self.hook}: {self.fault}", *shown, f"    fix: {self.fix}"])


@dataclass
class Report:
    """The check of one problem or component. `next_step` says what would raise its speed."""

    subject: str
    findings: list[Finding] = field(default_factory=list)
    moves_checked: int = 0
    moves_per_second: float | None = None
    next_step: str = ""

    @property
    def passed(self) -> bool:
        """Whether nothing was found."""
        return not self.findings

    def __str__(self) -> str:
        verdict = "passed" if self.passed else "FAILED"
        counted = f" ({self.moves_checked:,} moves checked)" if self.moves_checked else ""
        lines = [f"{self.subject}: {verdict}{counted}", *map(str, self.findings)]
        if self.moves_per_second is not None:
            lines.append(f"  speed: {self.moves_per_second:,.0f} moves a second")
        if self.next_step:
            lines.append(f"  next: {self.next_step}")
        return printable("\n".join(lines))


class FaultError(Exception):
    """Ends one line of inquiry with a finding."""

    def __init__(self, finding: Finding) -> None:
        self.finding = finding


@contextlib.contextmanager
def recording(report: Report) -> Iterator[None]:
    """Note a fault raised inside, once for each hook, and go on."""
    try:
        yield
    except FaultError as error:
        found = error.finding
        if all((old.hook, old.fault) != (found.hook, found.fault) for old in report.findings):
            report.findings.append(found)


@contextlib.contextmanager
def calling(hook: str, seed: int, move: Any = None) -> Iterator[None]:
    """Turn whatever the plugin raises inside into a fault of that hook."""
    try:
        yield
    except FaultError:
        raise
    except Exception as error:
        cause = str(error) if isinstance(error, PluginError | InputError) else describe(error)
        fault, fix = (
            f"fails: {cause}",
            "Set TEMPRA_DEBUG=1 and solve with --no-compile to debug it.",
        )
        if isinstance(error, PluginError | InputError):
            fix = "As the message says."
        if isinstance(error, IndexError) or isinstance(error.__cause__, IndexError):
            fault = f"indexes out of bounds: {cause}"
            fix = "Check the ends of its ranges. Compiled, this reads or damages other memory."
        raise FaultError(Finding(hook, fault, fix, seed, move)) from error
