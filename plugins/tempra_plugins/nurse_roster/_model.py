"""Who works which shift on which day. An empty cell is a day off, and day 0 is a Monday."""

from typing import Any

from tempra import model

roster = model.grid("staff", "days", to="shifts", optional=True, name="roster")


@roster.each_total(by=("column", "value"))
def cover(data: Any, day: int, shift: int, count: int) -> float:
    short = data.needed[day, shift] - count
    return short * data.under[day, shift] if short > 0 else -short * data.over[day, shift]


@roster.each_cell
def requests_on_duty(data: Any, nurse: int, day: int, shift: int) -> float:
    return data.refusal[nurse, day, shift]


@roster.each_left_out
def requests_off_duty(data: Any, nurse: int, day: int) -> float:
    return data.refusal_if_off[nurse, day]


@roster.each_cell(hard=True)
def availability(data: Any, nurse: int, day: int, shift: int) -> float:
    return data.is_off[nurse, day] or data.most[nurse, shift] == 0


@roster.each_step(hard=True)
def succession(data: Any, shift: int, following: int) -> float:
    return data.is_barred[shift, following]


@roster.each_total(by=("row", "value"), hard=True)
def shift_limit(data: Any, nurse: int, shift: int, count: int) -> float:
    return max(0, count - data.most[nurse, shift])


@roster.each_total("minutes", by="row", hard=True)
def working_time(data: Any, nurse: int, minutes: float) -> float:
    return max(0.0, minutes - data.max_minutes[nurse], data.min_minutes[nurse] - minutes)


@roster.each_row(hard=True)
def run_lengths(data: Any, nurse: int, shifts: Any) -> float:
    wrong_days = first = 0
    for end in range(1, len(shifts) + 1):
        works = shifts[first] >= 0
        if end == len(shifts) or (shifts[end] >= 0) != works:
            if works:
                wrong_days += max(0, end - first - data.max_run[nurse])
            if first > 0 and end < len(shifts):  # a run at either edge may go on beyond it
                least = data.min_run[nurse] if works else data.min_rest[nurse]
                wrong_days += max(0, least - (end - first))
            first = end
    return wrong_days


@roster.each_row(hard=True)
def weekends(data: Any, nurse: int, shifts: Any) -> float:
    worked = 0
    for saturday in range(5, len(shifts), 7):
        worked += shifts[saturday] >= 0 or shifts[min(saturday + 1, len(shifts) - 1)] >= 0
    return max(0, worked - data.max_weekends[nurse])
