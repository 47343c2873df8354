"""Brute force, with none of the lemmas: every way to group and order production and delivery."""

import itertools

from hypothesis import strategies as st


def instance_of(times, weights, machine=1, vehicle=1, there=2, back=2, batches=None):
    orders = [{"processing_time": p, "weight": w} for p, w in zip(times, weights, strict=True)]
    for order, batch in zip(orders, batches or (), strict=False):
        order["batch"] = batch
    return {
        "orders": orders,
        "machine_capacity": machine,
        "vehicle_capacity": vehicle,
        "delivery_time": there,
        "return_time": back,
    }


@st.composite
def instances(draw, most, with_batches=False):
    count = draw(st.sampled_from([most, most, most, most - 1, 1, 0]))
    unit = draw(st.sampled_from([1, 1, 0.1]))
    number = st.integers(0, 12).map(lambda value: value * unit)
    times, weights = ([draw(number) for _ in range(count)] for _ in range(2))
    machine, vehicle = draw(st.integers(1, 4)), draw(st.integers(1, 4))
    size = draw(st.integers(1, machine))
    batches = draw(st.permutations([k // size for k in range(count)])) if with_batches else None
    return instance_of(times, weights, machine, vehicle, draw(number), draw(number), batches)


def cuts(sequence, capacity):
    """Every way to cut a sequence into stretches."""
    if not sequence:
        yield ()
    for size in range(1, min(capacity, len(sequence)) + 1):
        yield from ((sequence[:size], *rest) for rest in cuts(sequence[size:], capacity))


def groupings(count, capacity):
    """Every ordered partition."""
    orders = itertools.permutations(range(count))
    return {tuple(map(frozenset, cut)) for order in orders for cut in cuts(order, capacity)}


def least_cost(instance, productions, deliveries):
    orders, costs = instance["orders"], []
    deliveries = list(deliveries)
    for batches in productions:
        ends = itertools.accumulate(max(orders[k]["processing_time"] for k in b) for b in batches)
        ready = {k: end for batch, end in zip(batches, ends, strict=True) for k in batch}
        for trips in deliveries:
            back = cost = 0
            for trip in trips:
                due = max(back, *(ready[k] for k in trip)) + instance["delivery_time"]
                cost += due * sum(orders[k]["weight"] for k in trip)
                back = due + instance["return_time"]
            costs.append(cost)
    return min(costs)


def given_batches(instance):
    names = [order["batch"] for order in instance["orders"] if "batch" in order]
    return [[k for k, name in enumerate(names) if name == batch] for batch in dict.fromkeys(names)]


def optimum(instance):
    count, fixed = len(instance["orders"]), given_batches(instance)
    productions = groupings(count, instance["machine_capacity"])
    deliveries = groupings(count, instance["vehicle_capacity"])
    return least_cost(instance, itertools.permutations(fixed) if fixed else productions, deliveries)
