import tempra


class Item(tempra.Row):
    id: str
    weight: int
    value: int


class Knapsack(tempra.Instance):
    items: list[Item]
    capacity: int


def packed_value(data, chosen):
    weight = value = 0
    for item in range(len(chosen)):
        weight += chosen[item] * data.weight[item]
        value += chosen[item] * data.value[item]
    return value if weight <= data.capacity else tempra.INFEASIBLE


KNAPSACK = tempra.Problem("knapsack", Knapsack, tempra.binary("items"), packed_value, maximize=True)


@tempra.hookimpl
def tempra_problems():
    return [KNAPSACK]
