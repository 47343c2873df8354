"""What the checkers of sequencing problems share."""

from collections import Counter
from collections.abc import Iterable

from tempra._contracts.schema import Row


class SequenceSolution(Row):
    """The `solution` model of a problem whose answer is an order of ids."""

    sequence: list[str]


def sequence_violations(listed: Iterable[str], ids: Iterable[str], noun: str = "job") -> list[str]:
    """A sentence for each id that is unknown, repeated or missing in `listed`."""
    counts, known = Counter(listed), dict.fromkeys(ids)
    return [
        *(f"{noun} '{name}' is unknown" for name in counts if name not in known),
        *(f"{noun} '{name}' appears {count} times" for name, count in counts.items() if count > 1),
        *(f"{noun} '{name}' is missing" for name in known if name not in counts),
    ]
