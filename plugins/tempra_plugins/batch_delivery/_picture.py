"""The machine and the vehicle over time, above each order's way from one to the other."""

from typing import Any

from tempra import toolkit
from tempra_plugins.batch_delivery._check import schedule
from tempra_plugins.batch_delivery._schema import BatchDelivery


def picture(instance: BatchDelivery, solution: Any, figure: Any) -> None:
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[1, 3])
    ways = []
    for row in schedule(instance, solution):
        ways += [
            toolkit.Bar(row["id"], row["start"], row["end"], group="production"),
            toolkit.Bar(row["id"], row["end"], row["departure"], group="waiting"),
            toolkit.Bar(row["id"], row["departure"], row["due_date"], group="delivery"),
        ]
    toolkit.gantt(lower, ways)
    lower.set_ylabel("order")
    bars = [
        toolkit.Bar("machine", batch["start"], batch["end"], _label(batch), "production")
        for batch in solution["production_batches"]
    ]
    for trip in solution["delivery_batches"]:
        due = trip["due_date"]
        bars.append(toolkit.Bar("vehicle", trip["departure"], due, _label(trip), "delivery"))
        bars.append(toolkit.Bar("vehicle", due, due + instance.return_time, group="return"))
    toolkit.gantt(upper, bars, time_label="")


def _label(batch: Any) -> str:
    return " ".join(batch["orders"])
