"""Late acceptance hill-climbing (Burke and Bykov, 2017): the engine with that rule."""

from tempra._contracts.components import Algorithm

LAHC = Algorithm(
    "lahc",
    help="Late acceptance hill-climbing: take a move that beats the cost of some moves ago.",
    uses={"acceptance": "late-acceptance"},
)
