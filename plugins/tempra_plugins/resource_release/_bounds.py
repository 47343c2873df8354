"""Whether any schedule meets B's bound."""

from tempra import toolkit
from tempra_plugins.resource_release._model import Data
from tempra_plugins.resource_release._schema import ResourceRelease


def refuse_low_bound(instance: ResourceRelease, data: Data) -> None:
    makespan = data.makespan_b
    if makespan > instance.bound and makespan > instance.bound + instance.allowance():
        shortened = (float(f"{makespan:.{digits}g}") for digits in range(12, 18))
        least = next(
            time for time in shortened if toolkit.same_cost(time, makespan, terms=len(data.rows_b))
        )
        least = int(least) if least == makespan and makespan.is_integer() else least
        raise toolkit.NoSolution(
            f"B's jobs cannot end by {instance.bound:.16g}; the least bound that works is {least}",
            {"least_bound": least},
        )
