"""Which vehicle runs each trip: as transfers.txt links them, and otherwise by block_id."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from tempra_plugins.bus_driver._feed import Feed
from tempra_plugins.bus_driver._trips import Link, Trip

_SAME_VEHICLE = (4, 5)  # values of transfer_type


class Block(NamedTuple):
    """The trips that a vehicle runs one straight after another."""

    vehicle: str  # empty if the feed names none
    trips: list[Trip]


def read_links(feed: Feed) -> list[Link]:
    links = []
    for record in feed.records("transfers.txt", "", "from_trip_id to_trip_id transfer_type"):
        before, after, kind = record.cells
        if before and after and kind and record.whole("transfer_type", kind) in _SAME_VEHICLE:
            links.append(Link(before, after))
    return list(dict.fromkeys(links))


def blocks(feed: Feed, trips: list[Trip], links: Collection[Link]) -> list[Block]:
    """The chosen trips by vehicle. One that comes back from other trips counts as a new one."""
    chains = _chains(feed, sorted(trips, key=lambda trip: (trip.start, trip.end)), links)
    loose: list[Block] = []
    named: dict[str, list[list[Trip]]] = defaultdict(list)
    for run in _runs(feed, chains):
        for is_chosen, group in itertools.groupby(run, lambda trip: trip.is_chosen):
            if not is_chosen:
                continue
            stretch = list(group)
            if block := next((trip.block for trip in stretch if trip.block), ""):
                named[block].append(stretch)
            elif len(stretch) > 1:
                named[f"from {stretch[0].id}"].append(stretch)
            else:
                loose.append(Block("", stretch))
    if loose:
        feed.warn(
            f"{len(loose)} of {sum(trip.is_chosen for trip in trips)} trips have no block_id that "
            "names their vehicle; each is scheduled as a piece of its own."
        )
    return loose + [
        Block(vehicle, stretch)
        for name, stretches in named.items()
        for vehicle, stretch in zip(_numbered(name, named), stretches, strict=False)
    ]


def _numbered(name: str, taken: Collection[str]) -> Iterator[str]:
    yield name
    for number in itertools.count(2):
        if (numbered := f"{name} ({number})") not in taken:
            yield numbered


def _chains(feed: Feed, trips: list[Trip], links: Collection[Link]) -> list[list[Trip]]:
    """The trips as their links join them, in order of start."""
    by_id = {trip.id: trip for trip in trips}
    chain_of = {trip.id: [trip] for trip in trips}
    pairs = [(by_id[one], by_id[other]) for one, other in links if one in by_id and other in by_id]
    # Where trains split or join, the vehicle goes on with the trip of its own block, if one is.
    pairs.sort(key=lambda pair: (pair[0].block != pair[1].block, pair[1].start))
    unfollowed = []
    for before, after in pairs:
        if after.start < before.start:
            continue  # that is its run of the next service day
        front, back = chain_of[before.id], chain_of[after.id]
        are_free = front[-1] is before and back[0] is after and front is not back
        if are_free and before.end <= after.start:
            front += back
            chain_of |= {trip.id: front for trip in back}
        elif before.is_chosen and after.is_chosen:
            unfollowed.append(f"'{before.id}' to '{after.id}'")
    if unfollowed:
        feed.warn(
            f"{len(unfollowed)} links of transfers.txt, such as {unfollowed[0]}, split or join "
            "vehicles or have trips that overlap; each trip keeps one vehicle and one driver."
        )
    return [chain_of[trip.id] for trip in trips if chain_of[trip.id][0] is trip]


def _shared_by_agencies(chains: list[list[Trip]]) -> set[str]:
    """Block ids that agencies use at the same time, as in a merged feed: no one vehicle's."""
    busiest: dict[str, Trip] = {}
    shared = set()
    for trip in sorted(itertools.chain(*chains), key=lambda trip: (trip.start, trip.end)):
        other = busiest.setdefault(trip.block, trip)
        if other.end > trip.start and other.route.agency != trip.route.agency:
            shared.add(trip.block)
        if trip.end > other.end:
            busiest[trip.block] = trip
    return shared


def _runs(feed: Feed, chains: list[list[Trip]]) -> list[list[Trip]]:
    """Chains joined by their blocks. One that its block's vehicle cannot run gets another."""
    shared = _shared_by_agencies(chains)

    def block_of(trip: Trip) -> tuple[str, str, str]:
        return trip.block, trip.route.mode, trip.route.agency if trip.block in shared else ""

    runs: list[list[Trip]] = []
    standing: dict[tuple[str, str, str], list[list[Trip]]] = defaultdict(list)
    crowded: dict[str, None] = {}
    for chain in chains:
        if not (in_blocks := [trip for trip in chain if trip.block]):
            runs.append(chain)
            continue
        first, last = in_blocks[0], in_blocks[-1]
        candidates = standing[block_of(first)]
        if run := next((run for run in candidates if run[-1].end <= chain[0].start), None):
            run += chain
        else:
            if first.is_chosen and any(_overlaps(first, other) for other in candidates):
                crowded[first.block] = None
            runs.append(run := chain)
            candidates.append(run)
        if block_of(last) != block_of(first):  # a link has taken the vehicle over to that block
            candidates.remove(run)
            standing[block_of(last)].insert(0, run)
    if crowded:
        feed.warn(
            f"trips overlap in {len(crowded)} of the blocks, such as '{next(iter(crowded))}'; each "
            "of those is taken as several vehicles."
        )
    return runs


def _overlaps(trip: Trip, run: list[Trip]) -> bool:
    return any(
        o.block == trip.block and o.start < trip.end and trip.start < o.end for o in run[::-1]
    )
