"""The instance: orders, a batching machine and one vehicle."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator

import tempra
from tempra import toolkit

MOST_ORDERS = 10_000
_MOST_VALUE = 1e15


class Order(tempra.Row):
    id: Annotated[str, toolkit.Also("order_id", "order", "job_id", "job", "name")]
    processing_time: Annotated[float, toolkit.Also("duration", "process_time", "run_time", "p")] = (
        Field(ge=0, le=_MOST_VALUE)
    )
    weight: Annotated[float, toolkit.Also("w")] = Field(ge=0, le=_MOST_VALUE)
    batch: Annotated[str | None, toolkit.Also("batch_id")] = Field(None, min_length=1)


class BatchDelivery(tempra.Instance):
    orders: list[Order] = Field(max_length=MOST_ORDERS)
    machine_capacity: int = Field(ge=1, description="The most orders in a production batch.")
    vehicle_capacity: int = Field(ge=1, description="The most orders in a delivery.")
    delivery_time: float = Field(ge=0, le=_MOST_VALUE, description="The drive to the customer.")
    return_time: float = Field(ge=0, le=_MOST_VALUE, description="The drive back.")

    def given_batches(self) -> list[list[int]]:
        """The rows of each production batch that the `batch` column fixes, if there is one."""
        batches: dict[str, list[int]] = {}
        for row, order in enumerate(self.orders):
            if order.batch is not None:
                batches.setdefault(order.batch, []).append(row)
        return list(batches.values())

    @model_validator(mode="after")
    def _fits_in_64_bits(self) -> Self:
        round_trip = self.delivery_time + self.return_time
        horizon = sum(order.processing_time + round_trip for order in self.orders)
        toolkit.require_exact(horizon * max(1.0, sum(order.weight for order in self.orders)))
        return self

    @model_validator(mode="after")
    def _given_batches_fit(self) -> Self:
        sizes: Counter[str | None] = Counter()
        for row, order in enumerate(self.orders if self.given_batches() else ()):
            sizes[order.batch] += 1
            if order.batch is None:
                fault = f"order '{order.id}' has no batch. Give every order one, or none."
            elif sizes[order.batch] > self.machine_capacity:
                fault = (
                    f"batch '{order.batch}' has more orders than the machine_capacity, "
                    f"{self.machine_capacity}."
                )
            else:
                continue
            raise tempra.InputError(fault, table="orders", row=row)
        return self
