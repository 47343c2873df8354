"""Set-up before a search of a sequence or of lists, and its first state."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tempra._compiler.native import compiled, host
from tempra._compiler.packs import replace_array
from tempra.model._orders import pins
from tempra.model._orders.frame import Frame
from tempra.model._orders.near import Survey
from tempra.model._orders.partners import PartnerSurvey, both_sides, is_timetable
from tempra.model._orders.savings import pairs_by_saving
from tempra.model._orders.tour import CANDIDATES
from tempra.model._orders.verdicts import count_verdicts_by_item

Insert = Callable[[Any, int], Any]
_NEAR, _NEAR_IN_TOURS, _NEAR_IN_HUGE = 48, 24, 12
_HUGE = 20_000
# Each insertion goes through its list, so a longer one would take too long to build that way.
_LONGEST_BY_INSERTION = 3000
_CHUNK = 500
_SECONDS_FOR_ALL_PARTNERS = 4.0


def warm_up(frame: Frame, data: Any, book: Any) -> None:
    """Find the near items: a timetable's partners, or those that the steps say are near."""
    visits = frame.visits
    if len(visits) > 1 and len(frame.lists) > 1:
        count_verdicts_by_item(data, book, book.helpers["list_rules"])
        if book.sorted and is_timetable(data, book):
            return _warm_up_timetable(data, book)
    steps = [term for term in book.terms if term.kind == "each_step"]
    if not steps or len(visits) < 2 or not len(frame.lists):
        return
    width = (
        _NEAR_IN_HUGE if len(visits) > _HUGE else _NEAR_IN_TOURS if book.ring.is_active else _NEAR
    )
    survey = Survey(data, book, visits, width)
    for end in {int(frame.last[0]), int(frame.first[0])} - {-1}:
        book.remoteness[visits] = survey.steps_from(end, visits)
    replace_array(book, "near", survey.near)
    book.has_near, book.survey = 1, survey
    # Steps may cancel out in the sum, and a sample may miss a one-way step.
    book.is_symmetric = int(survey.is_symmetric and survey.is_whole and len(steps) == 1)
    if book.ring.is_active:
        _warm_up_ring(frame, book, survey)


def _warm_up_timetable(data: Any, book: Any) -> None:
    seconds = getattr(getattr(host.get(), "budget", None), "time", None)
    effort = 1.0 if seconds is None else min(1.0, seconds / _SECONDS_FOR_ALL_PARTNERS)
    PartnerSurvey(data, book, book.partners).among(book.visits, effort)
    replace_array(book, "near", both_sides(book.partners))
    book.has_near = book.is_timetable = 1


def _warm_up_ring(frame: Frame, book: Any, survey: Survey) -> None:
    ring, count = book.ring, len(frame.items)
    matrices = [v for v in frame.source.values.values() if np.shape(v) == (count, count)]
    is_proven = survey.is_whole or all(np.array_equal(matrix, matrix.T) for matrix in matrices)
    ring.is_symmetric = int(survey.is_symmetric and is_proven and frame.first[0] == frame.last[0])
    ring.first_order = _nearest_first(frame, survey)
    near = survey.near[:, : CANDIDATES - 2]
    # The first order's long steps join clusters that no near list leads out of.
    order = np.array(ring.first_order)
    joins = np.zeros((count, 2), np.int64)
    joins[order] = np.c_[np.roll(order, 1), np.roll(order, -1)]
    candidates = np.c_[near, joins]
    if not frame.closed:  # the node that closes the ring is near to all
        candidates = np.c_[candidates, np.full(count, count)]
        closest = frame.visits[np.argsort(book.remoteness[frame.visits], kind="stable")]
        candidates = np.r_[candidates, [np.resize(closest, candidates.shape[1])]]
    replace_array(ring, "near", np.ascontiguousarray(candidates))
    replace_array(ring, "gaps", np.zeros(candidates.shape))
    ring.is_measured = 0


def _nearest_first(frame: Frame, survey: Survey) -> list[int]:
    """Always on to the nearest item that is left."""
    left = frame.visits
    is_left = ~frame.is_end
    flags, order, near = is_left.tolist(), [], survey.near
    item = int(left[0])
    for _ in range(len(left) - 1):
        order.append(item)
        flags[item] = is_left[item] = False
        following = next((other for other in near[item].tolist() if flags[other]), None)
        if following is None:
            # Among many, the near items' own near items mostly spare a look at all.
            wider = near[near[near[item]]].ravel() if len(left) > _HUGE / 4 else left[:0]
            wider = wider[is_left[wider]]
            if not len(wider):
                wider = left = left[is_left[left]]
            following = int(wider[survey.steps_from(item, wider).argmin()])
        item = following
    return [*order, item]


def first_state(frame: Frame, data: Any, book: Any, rng: Any, insert: Insert) -> Any:
    """A tour at a local optimum; lists joined by savings; or items put in where they cost least."""
    if book.ring.is_active:
        state = frame.state([book.ring.first_order])
        descend = compiled(book.helpers["descend"], data, book, state, 0)
        while (
            descend(data, book, state, 80 * _CHUNK if data._is_quick else _CHUNK // 2)
            and not _is_late()
        ):
            pass
        return state
    if frame.anonymous and book.has_near and not (frame.optional or book.has_rules):
        return _by_savings(frame, data, book)
    plan = pins.settled(frame, [])
    if not frame.anonymous and len(frame.visits) > _LONGEST_BY_INSERTION * len(frame.lists):
        order = (
            _nearest_first(frame, book.survey)
            if book.has_near and not book.is_timetable
            else frame.visits.tolist()
        )
        parts = (
            [part.tolist() for part in np.array_split(order, len(frame.lists))]
            if len(frame.lists)
            else []
        )
        return frame.state(pins.settled(frame, parts))
    return completed(frame, frame.state(plan), rng, insert)


def _by_savings(frame: Frame, data: Any, book: Any) -> Any:
    state = frame.state([[item] for item in frame.visits.tolist()])
    firsts, seconds = pairs_by_saving(book)
    join = compiled(book.helpers["join"], data, book, state, firsts, seconds)
    chunk = 200 * _CHUNK if data._is_quick else 4 * _CHUNK
    for first in range(0, len(firsts), chunk):
        join(data, book, state, firsts[first : first + chunk], seconds[first : first + chunk])
        if _is_late():
            break
    return frame.state([items for items in frame.plan(state) if items])


def completed(frame: Frame, state: Any, rng: Any, insert: Insert | None) -> Any:
    """The state with the items that were out put in: anyhow, once the time is up."""
    out = int((getattr(state, "rows", state) < 0).sum())
    while insert and out > 0:
        insert(state, _CHUNK)
        out = 0 if frame.optional else out - _CHUNK
        if _is_late():
            break
    return frame.state(pins.dealt(frame, frame.plan(state), rng)) if out > 0 else state


def _is_late() -> bool:
    return bool(getattr(host.get(), "halted", False))
