"""Several faults in one instance, reported together."""

from collections.abc import Callable, Sequence

from tempra._base.errors import InputError

MOST_SHOWN = 10


def report(lines: Sequence[str], count: int) -> str:
    """The first faults, one to a line, and how many there are in all."""
    shown = list(lines[:MOST_SHOWN])
    if count > len(shown):
        shown.append(f"... and {count - len(shown):,} more: {count:,} in all.")
    return "\n".join(shown)


def refuse(lines: Sequence[str], count: int) -> None:
    """Raise for the faults, if there are any."""
    if count:
        raise InputError(report(lines, count))


class Faults(InputError):  # noqa: N818
    """The first of `count` errors, each with its own table and row."""

    def __init__(self, first: Sequence[InputError] = (), count: int = 0) -> None:
        super().__init__("")
        self.first, self.count = list(first), count

    def add(self, wording: Callable[[], str], table: str | None, row: int | None) -> None:
        """Only a fault that will be shown is worded, as a suggestion takes time."""
        self.count += 1
        if len(self.first) < MOST_SHOWN:
            self.first.append(InputError(wording(), table=table, row=row))

    def __str__(self) -> str:
        lines = [
            str(fault) if fault.row is None else f"{fault.table}, row {fault.row + 1}: {fault}"
            for fault in self.first
        ]
        return report(lines, self.count)
