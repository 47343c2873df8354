"""Problems written as users write them, for comparing the general algorithms.

The settings of `adaptive` and `alns` were chosen on `CHOOSING`. Of `REPORTED`, `setups` had a part
in those of `adaptive`, and `tour-4461` and `ranking` in those of `alns`.
"""

from functools import partial

from user_problems import deltas, job_shop, objectives, plain

CHOOSING = {
    "tour-1002": partial(deltas.tour, "pr1002.tsp"),
    "layout": deltas.layout,
    "colouring": deltas.colouring,
    "job-shop-20": partial(job_shop.job_shop, "ta11.txt"),
    "flow-shop": objectives.flow_shop,
    "tardiness": objectives.tardiness,
    "knapsack": plain.knapsack,
    "small-tour": plain.tour,
}
REPORTED = {
    "tour-4461": partial(deltas.tour, "fnl4461.tsp"),
    "cut": deltas.cut,
    "ranking": deltas.ranking,
    "job-shop-30": partial(job_shop.job_shop, "ta31.txt"),
    "routes": objectives.routes,
    "agents": objectives.agents,
    "cover": plain.cover,
    "setups": plain.setups,
}
