"""What a cell may hold."""

from dataclasses import dataclass
from typing import Any

from tempra._base.errors import InputError
from tempra.model._source import Labels, Over, Source

# In the arrays of pins and of the previous plan: nothing is said of this cell.
UNKNOWN = -(2**62)
_YES_OR_NO = {"true": 1, "yes": 1, "1": 1, "false": 0, "no": 0, "0": 0}
_WIDEST = 10**12


@dataclass(frozen=True)
class Values:
    """The whole numbers from `low`, one for each label. `none`, just below, is an empty cell."""

    labels: Labels
    optional: bool
    is_yes_or_no: bool

    @classmethod
    def of(cls, to: Over | range | None, optional: bool, source: Source, owner: str) -> "Values":
        """As a shape's `to` names them."""
        values = cls(source.labels(2 if to is None else to, owner), optional, to is None)
        if (optional and values.low) or values.count > _WIDEST:
            raise InputError(
                f"{owner}: optional values count from 0, and a range spans at most 1e12."
            )
        return values

    @property
    def low(self) -> int:
        return self.labels.names.start if isinstance(self.labels.names, range) else 0

    @property
    def count(self) -> int:
        return len(self.labels)

    @property
    def none(self) -> int:
        return self.low - 1

    def shown(self, value: int) -> Any:
        """As a solution has it."""
        return None if value == self.none else self.labels[value - self.low]

    def found(self, shown: Any) -> int | None:
        """The value that a solution or a pin names, if there is one."""
        if shown is None:
            return self.none if self.optional else None
        if self.is_yes_or_no:
            return _YES_OR_NO.get(str(shown).lower())
        row = self.labels.row(shown)
        return None if row is None else self.low + row
