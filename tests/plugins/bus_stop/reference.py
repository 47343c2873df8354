"""The automaton once more, slowly, on a grid of cells. It shares only the random numbers."""

import math
from collections import namedtuple
from dataclasses import dataclass, fields

from tempra_plugins.bus_stop import _road as at


@dataclass(eq=False)
class Vehicle:
    lane: int
    head: int
    speed: int
    length: int
    stage: int
    number: int
    dwell: int
    stood: int = 0

    @property
    def top(self):
        return {5: 25, 10: 15}[self.length]

    @property
    def cells(self):
        return range(self.head - self.length + 1, self.head + 1)


Seen = namedtuple("Seen", [field.name for field in fields(Vehicle)])


def snapshot(traffic):
    return [Seen(lane, *row[:-1]) for lane in range(3) for row in traffic.vehicles(lane).tolist()]


class Reference:
    def __init__(self, instance, traffic):
        self.given, self.keys = instance, traffic.keys
        self.vehicles = [Vehicle(*row) for row in snapshot(traffic)]
        self.entered, self.time = len(self.vehicles), 0
        self.front = instance.stop_position

    def snapshot(self):
        return [tuple(vars(v).values()) for v in sorted(self.vehicles, key=self.from_the_front)]

    @staticmethod
    def from_the_front(vehicle):
        return vehicle.lane, -vehicle.head

    def luck(self, stream, who):
        return at.chance(at.scramble(stream, self.time), who)

    def paint(self):
        self.grid = {}
        for vehicle in self.vehicles:
            for cell in vehicle.cells:
                assert self.grid.setdefault((vehicle.lane, cell), vehicle) is vehicle

    def look(self, lane, start, direction):
        """The empty cells from `start` on, and who is beyond them."""
        for gap in range(self.given.road_length + 20):
            if other := self.grid.get((lane, start + direction * gap)):
                return gap, other
        return math.inf, Vehicle(lane, 0, 0, 5, at.PRIVATE, -1, 0)

    def around(self, me, lane):
        """Gaps and neighbours in another lane; a gap is -1 where one is alongside."""
        beside = {self.grid.get((lane, cell)) for cell in me.cells} - {None}
        gap, leader = self.look(lane, me.head + 1, 1)
        back, follower = self.look(lane, me.head - me.length, -1)
        gap = -1 if any(other.head > me.head for other in beside) else gap
        back = -1 if any(other.head <= me.head for other in beside) else back
        if gap < 0 <= back:  # the one behind it may be further back than the one alongside
            back, follower = self.look(lane, min(o.cells[0] for o in beside) - 1, -1)
            back = me.head - me.length - follower.head if back < math.inf else back
        return gap, leader, back, follower

    def may_force(self, me, lane):
        gap, leader, back, follower = self.around(me, lane)
        fits = gap >= 0 and back >= 0
        return fits and gap >= me.speed - leader.speed and back >= follower.speed - me.speed

    def choose_lane(self, me):
        given = self.given
        flexible = given.rules == "flexible"
        in_zone = 0 <= self.front - me.head < given.zone_length
        own_gap, ahead = self.look(me.lane, me.head + 1, 1)
        if in_zone and me.lane == 0:
            if me.stage == at.PRIVATE:
                return int(self.may_force(me, 1))
            gap, _, back, follower = self.around(me, 1)
            wants = flexible and me.stage == at.SERVED and ahead.stage == at.DWELLING
            dares = self.luck(self.keys.impatience, me.number) * given.longest_wait < me.stood
            return int(wants and dares and gap >= 0 and back > follower.speed)
        if in_zone and me.stage == at.DUE:
            _, _, back, follower = self.around(me, me.lane - 1)
            kind = (
                self.luck(self.keys.courtesy, me.number)
                < 1 - (self.front - me.head) / given.zone_length
            )
            if flexible and kind and 0 <= back < follower.speed - me.speed:
                follower.speed = back
            return me.lane - self.may_force(me, me.lane - 1)
        for lane in (me.lane + 1, me.lane - 1):
            if own_gap < min(me.speed + 1, me.top) and lane in range(int(in_zone), 3):
                gap, _, back, follower = self.around(me, lane)
                if gap > own_gap and back > follower.top:
                    return lane
        return me.lane

    def drive(self, me):
        given = self.given
        entrance = self.front - given.stop_length
        speed = min(me.speed + 1, me.top, self.look(me.lane, me.head + 1, 1)[0])
        if me.stage == at.DUE:
            line = entrance if given.rules == "fifo" and me.lane else self.front
            speed = min(speed, line - me.head)
        if self.luck(self.keys.slowdown, me.number) < given.slowdown_probability:
            speed = max(speed - 1, 0)
        me.speed = 0 if me.stage == at.DWELLING else speed
        me.head += me.speed
        if me.speed == me.lane == 0 and entrance < me.cells[0] and me.head <= self.front:
            me.stood += me.stage in (at.DWELLING, at.SERVED)
            if me.stage == at.DUE:
                me.stage = at.DWELLING
            elif me.stage == at.DWELLING and me.stood == me.dwell:
                me.stage = at.SERVED

    def enter(self, lane):
        given, number = self.given, self.entered
        room = min((v.cells[0] - 2 for v in self.vehicles if v.lane == lane), default=99)
        if room > 0 and self.luck(self.keys.entry, lane) < given.entry_probability:
            kind = at.chance(self.keys.kind, number)
            is_car = 1 - kind <= (1 - given.bus_share) * (1 - given.coach_share)
            dwells = range(given.shortest_dwell, given.longest_dwell + 1)
            dwell = dwells[int(at.chance(self.keys.boarding, number) * len(dwells))]
            stage = at.DUE if kind < given.bus_share else at.PRIVATE
            new = Vehicle(lane, 1, 0, 5 if is_car else 10, stage, number, dwell)
            new.speed = min(room, new.top)
            self.vehicles.append(new)
            self.entered += 1

    def step(self):
        self.paint()
        for me in sorted(self.vehicles, key=lambda v: (-v.lane, -v.head)):
            if (lane := self.choose_lane(me)) != me.lane:
                me.lane = lane
                self.paint()
        for me in self.vehicles:
            self.drive(me)
        self.vehicles = [v for v in self.vehicles if v.head <= self.given.road_length]
        for lane in range(3):
            self.enter(lane)
        self.time += 1
