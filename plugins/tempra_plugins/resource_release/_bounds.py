"""Whether any schedule meets B's bound."""

from tempra import toolkit
from tempra_plugins.resource_release._model import Data
from tempra_plugins.resource_release._schema import ResourceRelease


def refuse_low_bound(instance: ResourceRelease, data: Data) -> None:
    makespan = data.makespan_b
    if makespan > instance.bound and makespan > instance.bound + instance.allowance():
        least = int(makespan) if makespan.is_integer() else float(f"{makespan:.12g}")
        raise toolkit.NoSolution(
            f"B's jobs cannot end by {instance.bound:.16g}; the least bound that works is {least}",
            {"least_bound": least},
        )
