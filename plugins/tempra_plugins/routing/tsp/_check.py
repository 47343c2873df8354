"""The independent checker."""

from typing import Any

import tempra
from tempra import toolkit
from tempra_plugins.routing._legs import total_length
from tempra_plugins.routing.tsp._model import Cities


def check(instance: Cities, solution: Any) -> tempra.Verdict:
    ids = [place.id for place in instance.places]
    if faults := toolkit.sequence_violations(solution["sequence"], ids, "place"):
        return tempra.Verdict(violations=faults)
    return tempra.Verdict(total_length(instance, [solution["sequence"]]))
