"""The fields of the arrays that compiled code works on. Times are whole seconds after midnight.

A field that begins with `first_` starts a stretch of another array, which the next record's ends.
"""

from typing import Any

import numpy as np


def _record(whole: str = "", real: str = "") -> np.dtype[Any]:
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)


# A plan. The order of these fields is that of the columns in a checkpoint.
TRAIN = _record("route vehicles")
CALL = _record("arrive depart stops")

# The instance.
ROUTE = _record("legs least_vehicles first_kin starts ends")  # it starts and ends at depots
PRICE = _record(real="per_train per_vehicle km")
WAYPOINT = _record("station onward")  # onward is a lane, or -1
STATION = _record("first_lane first_period")
LANE = _record("from to run reverse first_target")
DEMAND = _record(real="so_far rate")

# The simulation.
LEG = _record("lane leaves reaches boards alights cars queued")  # queued has a bit per direction
SLOT = _record("leg leaves reaches size")  # a lane's slot 0 holds no leg, but the size
FLOW = _record("choice", real="ride best_start best_change started changed staying changing")
TALLY = _record(real="delivered saved boarded stayed changers oldest waited joined")
SUM = _record("short stale runs", real="delivered saved cost")
SCRATCH = _record(real="starters changers dwell")
