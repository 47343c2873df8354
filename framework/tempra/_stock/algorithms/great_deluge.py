"""The great deluge algorithm (Dueck, 1993): the engine with that rule."""

from tempra._contracts.components import Algorithm

GREAT_DELUGE = Algorithm(
    "great-deluge",
    help="Great deluge: take any move whose cost is under a falling level.",
    uses={"acceptance": "great-deluge"},
)
