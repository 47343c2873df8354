"""The event simulation. It keeps the future from the policy, and refuses what cannot be done."""

import heapq
import math
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import tempra
from tempra_plugins.online_delivery._schema import Job, OnlineDelivery

_ACTIONS = frozenset(("start", "deliver", "wake"))
_MOST_IDLE_WAKES = 100_000


class View(NamedTuple):
    """All that a policy knows. `waiting` is in order of arrival, `finished` of completion."""

    now: float
    round_trip: float
    capacity: int | None
    waiting: Mapping[str, Job]
    shortest: Job | None
    running: Job | None
    finished: Mapping[str, Job]
    vehicle_free: bool


class Simulation:
    """One policy on one instance. `solution` and `end` are whole once `events()` is exhausted."""

    def __init__(self, instance: OnlineDelivery, name: str, decide: Callable[[View], Any]) -> None:
        self._instance, self._name, self._decide = instance, name, decide
        self._future = sorted(instance.jobs, key=lambda job: job.release_time)[::-1]
        # A plain dict is slow to find its first key after many were taken from the front.
        self._waiting: OrderedDict[str, Job] = OrderedDict()
        self._finished: OrderedDict[str, Job] = OrderedDict()
        self._by_time: list[tuple[float, int, Job]] = []
        self._running: Job | None = None
        self._away = False
        self._now = self._machine_free = 0.0
        self.end = 0.0  # when the vehicle is back from its latest trip
        self.solution: dict[str, list[Any]] = {"jobs": [], "deliveries": []}

    def events(self) -> Iterator[None]:
        """Ask the policy at each arrival, completion, return and alarm, pausing after each."""
        instance = self._instance
        waiting, finished = MappingProxyType(self._waiting), MappingProxyType(self._finished)
        wake, idle_wakes = math.inf, 0
        while self._future or self._waiting or self._running or self._finished:
            event = self._next_event()
            idle_wakes = idle_wakes + 1 if event == math.inf else 0
            if min(event, wake) == math.inf or idle_wakes > _MOST_IDLE_WAKES:
                raise self._fault("it waits for ever, with jobs still to deliver")
            self._advance(min(event, wake))
            view = View(
                self._now,
                instance.round_trip,
                instance.vehicle_capacity,
                waiting,
                self._shortest(),
                self._running,
                finished,
                not self._away,
            )
            wake = self._act(self._decide(view))
            yield

    def _next_event(self) -> float:
        return min(
            self._future[-1].release_time if self._future else math.inf,
            self._machine_free if self._running else math.inf,
            self.end if self._away else math.inf,
        )

    def _advance(self, now: float) -> None:
        self._now = now
        self._away = self.end > now
        while self._future and self._future[-1].release_time <= now:
            job = self._future.pop()
            self._waiting[job.id] = job
            heapq.heappush(self._by_time, (job.processing_time, -len(self._future), job))
        if self._running and self._machine_free <= now:
            self._finished[self._running.id] = self._running
            self._running = None

    def _shortest(self) -> Job | None:
        while self._by_time and self._by_time[0][2].id not in self._waiting:
            heapq.heappop(self._by_time)
        return self._by_time[0][2] if self._by_time else None

    def _act(self, decision: Any) -> float:
        """Carry out a decision, and give the time of its alarm."""
        if decision is None:
            return math.inf
        if not (isinstance(decision, dict) and decision.keys() <= _ACTIONS):
            raise self._fault(f"it gave {decision!r:.80}, not a dict of start, deliver and wake")
        if (name := decision.get("start")) is not None:
            self._start(name)
        if load := decision.get("deliver"):
            self._deliver(load)
        if (wake := decision.get("wake")) is None:
            return math.inf
        if not (isinstance(wake, int | float) and wake > self._now):
            raise self._fault(f"wake is {wake!r}, not a later time")
        return float(wake)

    def _start(self, name: Any) -> None:
        if self._running:
            raise self._fault(f"it starts {name!r} while the machine is busy")
        if not isinstance(name, str) or name not in self._waiting:
            raise self._fault(f"it starts {name!r}, which is not the id of a waiting job")
        self._running = self._waiting.pop(name)
        self._machine_free = self._now + self._running.processing_time
        self.solution["jobs"].append({"id": name, "start": self._now})

    def _deliver(self, load: Any) -> None:
        if not isinstance(load, list | tuple):
            raise self._fault(f"deliver is {load!r:.80}, not a list of ids")
        if self._away:
            raise self._fault("it delivers while the vehicle is away")
        if len(load) > (self._instance.vehicle_capacity or math.inf):
            raise self._fault(f"it loads {len(load)} jobs, more than the vehicle holds")
        for name in load:
            if not isinstance(name, str) or self._finished.pop(name, None) is None:
                raise self._fault(f"it delivers {name!r}, which is not the id of a finished job")
        self.end, self._away = self._now + self._instance.round_trip, True
        self.solution["deliveries"].append({"depart": self._now, "jobs": list(load)})

    def _fault(self, cause: str) -> tempra.PluginError:
        return tempra.PluginError(f"policy '{self._name}' at time {self._now:g}: {cause}.")
