"""What each driver does, as rows."""

import io
import itertools
import zipfile
from typing import Any

from tempra import toolkit
from tempra_plugins.bus_driver._check import shifts
from tempra_plugins.bus_driver._schema import BusDriver
from tempra_plugins.bus_driver._times import clock


def rows(instance: BusDriver, solution: Any) -> list[dict[str, Any]]:
    """A row per piece, by driver and then by time."""
    return [
        {
            "driver": number,
            "type": shift.type,
            "sign_on": clock(shift.sign_on),
            "sign_off": clock(shift.sign_off),
            "piece": piece.id,
            "vehicle": piece.vehicle,
            "from": piece.origin,
            "start": clock(piece.start),
            "to": piece.to,
            "end": clock(piece.end),
            "gap_after": gap,
            "break_after": "yes" if gap is not None and gap >= instance.break_time else "",
        }
        for number, shift in enumerate(shifts(instance, solution), 1)
        for piece, gap in zip(shift.pieces, [*shift.gaps, None], strict=True)
    ]


def zipped(instance: BusDriver, solution: Any) -> bytes:
    """An archive with a CSV file per driver."""
    if solution is None:
        return b""
    buffer, digits = io.BytesIO(), len(str(len(solution["duties"])))
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for driver, sheet in itertools.groupby(rows(instance, solution), lambda r: r["driver"]):
            archive.writestr(f"driver-{driver:0{digits}}.csv", toolkit.csv_text(sheet))
    return buffer.getvalue()
