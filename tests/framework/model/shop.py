"""Small models over tables, as a user would write them."""

import tempra
from tempra import model


class Job(tempra.Row):
    id: str
    hours: int


class Machine(tempra.Row):
    id: str
    limit: int


class Shop(tempra.Instance):
    jobs: list[Job]
    machines: list[Machine]


def shop(hours=(8, 7, 6, 5, 4, 3), limits=(20, 20), **more):
    jobs = [{"id": "abcdefgh"[n], "hours": h} for n, h in enumerate(hours)]
    return {
        "jobs": jobs,
        "machines": [{"id": f"m{n}", "limit": x} for n, x in enumerate(limits, 1)],
    } | more


def overtime(data, machine, total):
    return max(0, total - data.limit[machine])


def as_lists(**options):
    queues = model.lists("jobs", "machines", name="plan")
    queues.each_total("hours", hard=True)(overtime)

    @queues.along
    def waiting(data, clock, a, b):
        return clock + data.hours[b], clock

    return model.problem("queues", Shop, queues, **options)


def as_assignment(**options):
    places = model.assignment("jobs", "machines", name="plan")
    places.each_total("hours", hard=True)(overtime)

    @places.each_total("hours", worst=True)
    def makespan(data, machine, total):
        return total

    return model.problem("places", Shop, places, **options)


def as_sequence():
    order = model.sequence("jobs", name="plan")

    @order.along
    def waiting(data, clock, a, b):
        return clock + data.hours[b], clock

    return model.problem("order", Shop, order)


def as_grid():
    week = model.grid("machines", 3, "jobs", optional=True, name="plan")
    week.each_total("hours", by="row", hard=True)(overtime)

    @week.each_total(by="value")
    def not_once(data, job, count):
        return abs(count - 1) * data.hours[job]

    return model.problem("week", Shop, week)


def solve(problem, instance=None, iterations=1500, **options):
    return tempra.solve(problem, instance, iterations=iterations, **{"compile": False} | options)
