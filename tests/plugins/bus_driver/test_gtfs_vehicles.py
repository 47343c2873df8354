"""A feed's agencies, modes, blocks and links, on feeds that are written from a list of trips."""

import itertools
import re
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.bus_driver.oracle import load

FILES = {
    "agency": "agency_id,agency_name\nB,Bus Co\nF,Ferry Co\nC,Coach Co\n",
    "routes": "route_id,agency_id,route_short_name,route_long_name,route_type\n"
    "r1,B,1,Ring,3\nr2,B,,Express,702\nboat,F,F,,4\ncoach,C,X,,200\n",
    "stops": "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
    "A,Town Hall,50,8,\nB,Bay 2,50.1,8,S\nS,Station,50.1,8,\nC,Pier,50.2,8,\nD,Garage,50.3,8,\n",
    "calendar_dates": "service_id,date,exception_type\ns,20260601,1\n",
}


class Trip(NamedTuple):
    id: str
    start: str
    end: str
    block: str = ""
    route: str = "r1"
    stops: str = "AB"


def read(folder, trips, links=(), files=(), **settings):
    texts = {
        "trips": "route_id,service_id,trip_id,block_id\n"
        + "".join(f"{t.route},s,{t.id},{t.block}\n" for t in trips),
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        + "".join(
            f"{t.id},,{t.start},{t.stops[0]},1\n{t.id},{t.end},,{t.stops[1]},2\n" for t in trips
        ),
        "transfers": "from_trip_id,to_trip_id,transfer_type\n" + "\n".join(links),
    }
    for name, text in (FILES | texts | dict(files)).items():
        (folder / f"{name}.txt").write_text(text)
    return load(folder, date="2026-06-01", **settings)


def by_vehicle(instance):
    found = {}
    for piece in instance.pieces:
        found.setdefault(piece.vehicle, []).append(piece.id)
    return found


MIXED = [
    Trip("ring", "6:00", "7:00", "1"),
    Trip("express", "7:00", "8:00", "2", "r2", "BC"),
    Trip("boat", "8:00", "9:00", "3", "boat", "CC"),
    Trip("coach", "9:00", "10:00", "4", "coach", "CA"),
]


def test_a_piece_has_its_agency_mode_route_and_stop_names(tmp_path):
    pieces = read(tmp_path, MIXED).pieces
    assert [(p.agency, p.mode, p.route, p.from_name, p.to_name) for p in pieces] == [
        ("Bus Co", "bus", "1", "Town Hall", "Station"),
        ("Bus Co", "bus", "Express", "Station", "Pier"),
        ("Ferry Co", "ferry", "F", "Pier", "Pier"),
        ("Coach Co", "bus", "X", "Pier", "Town Hall"),
    ]


@pytest.mark.parametrize(
    ("agency", "expected"),
    [("agency_name\nSolo\n", "Solo"), ("agency_id,agency_name\nB,Solo\n", "Solo"), ("", "B")],
)
def test_the_only_agency_need_not_be_named_by_every_route(tmp_path, agency, expected):
    files = {"agency": agency, "routes": "route_id,agency_id,route_type\nr1,B,3\nr2,,3\n"}
    pieces = read(tmp_path, MIXED[:2], files=files, agencies="B").pieces
    assert [piece.agency for piece in pieces] == [expected] * 2


def test_agencies_of_one_name_stay_apart(tmp_path):
    files = {"agency": "agency_id,agency_name\nB,City\nF,City\n"}
    assert {p.agency for p in read(tmp_path, MIXED, files=files).pieces} == {
        "City (B)",
        "City (F)",
        "C",
    }


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"modes": "Bus"}, "ring express coach"),
        ({"modes": 702}, "express"),
        ({"modes": 4}, "boat"),
        ({"agencies": ["F", "coach co"]}, "boat coach"),
        ({"agencies": "B,F", "modes": "bus"}, "ring express"),
        ({"routes": "Ring,Express"}, "ring express"),
    ],
)
def test_filters_take_ids_and_names(tmp_path, settings, expected):
    assert [piece.id for piece in read(tmp_path, MIXED, **settings).pieces] == expected.split()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"modes": "tram"}, "no route of the mode 'tram'. Choose from: bus, ferry."),
        ({"agencies": "Fery Co"}, "Did you mean 'Ferry Co'?"),
        ({"agencies": "F", "modes": "bus"}, "no route has agencies=F and modes=bus."),
    ],
)
def test_a_filter_that_lets_nothing_through_says_so(tmp_path, settings, message):
    with pytest.raises(tempra.InputError, match=re.escape(message)):
        read(tmp_path, MIXED, **settings)


def test_depots_and_places_for_breaks_are_stops_with_travel(tmp_path):
    instance = read(tmp_path, MIXED[:1], depots="garage", **{"Break-Places": "B"})
    assert (instance.depots, instance.break_places) == (["D"], ["S"])
    # A tenth of a degree is 11.1 km, or 33.4 minutes at 20 km/h.
    assert {(row.origin, row.to): row.minutes for row in instance.travel} == {
        ("A", "S"): 33,
        ("A", "D"): 100,
        ("S", "D"): 67,
    }


def test_a_trip_of_an_unlisted_route_is_named(tmp_path):
    with pytest.warns(UserWarning, match="route_id that routes.txt lacks, such as 'r9'"):
        assert read(tmp_path, [Trip("t", "6:00", "7:00", "1", "r9")]).pieces[0].route == "r9"


def hourly(*blocks, routes=None):
    routes = routes or ["r1"] * len(blocks)
    return [
        Trip(f"t{n}", f"{n + 6}:00", f"{n + 6}:50", block, route, ("AB", "BA")[n % 2])
        for n, (block, route) in enumerate(zip(blocks, routes, strict=True))
    ]


@pytest.mark.filterwarnings("error:.*(overlap|block_id)")
@pytest.mark.parametrize(
    ("blocks", "links", "expected"),
    [
        ("xy", ["t0,t1,4"], {"x": "t0 t1"}),
        ("xy", ["t0,t1,1"], {"x": "t0", "y": "t1"}),
        ("xy", ["t1,t0,4", "t0,elsewhen,5"], {"x": "t0", "y": "t1"}),
        ("   ", ["t1,t2,5", "t0,t1,4"], {"from t0": "t0 t1 t2"}),
        ("x x", ["t0,t1,4"], {"x": "t0 t1 t2"}),
        ("x x", ["t1,t2,4"], {"x": "t0 t1 t2"}),
        ("xxx", ["t0,t2,4"], {"x": "t0 t2", "x (2)": "t1"}),
        ("yxxyxy", ["t2,t3,4"], {"y": "t0", "x": "t1 t2 t3 t5", "x (2)": "t4"}),
    ],
)
def test_a_link_counts_before_the_blocks(tmp_path, blocks, links, expected):
    found = by_vehicle(read(tmp_path, hourly(*map(str.strip, blocks)), links))
    assert found == {vehicle: trips.split() for vehicle, trips in expected.items()}


def test_links_and_modes_as_pandas_saves_them_and_under_a_title(tmp_path):
    files = {"routes": "Route Id,Route Type\nr1,3.0\nr2,\n"}
    pieces = read(tmp_path, hourly(*"xy"), ["t0,t1,4.0", ",,"], files).pieces
    assert [(piece.vehicle, piece.mode) for piece in pieces] == [("x", "bus")] * 2
    with pytest.warns(UserWarning, match="transfers.txt is not read: its first row names none"):
        read(tmp_path, hourly(*"xy"), files={"transfers": "Links\nfrom_trip_id,to_trip_id\n"})


def test_a_train_that_splits_goes_on_with_its_own_block(tmp_path):
    with pytest.warns(UserWarning, match="1 links of transfers.txt, such as 't0' to 't1', split"):
        instance = read(tmp_path, hourly(*"xyx"), ["t0,t1,4", "t0,t2,4"])
    assert by_vehicle(instance) == {"x": ["t0", "t2"], "y": ["t1"]}


def test_nobody_stays_aboard_through_a_trip_that_is_filtered_out(tmp_path):
    trips = hourly(*"xxxx", routes=["r1", "r2", "r1", "r1"])
    assert by_vehicle(read(tmp_path, trips, routes="1")) == {"x": ["t0"], "x (2)": ["t2", "t3"]}
    cut = read(tmp_path, trips, routes="1", relief_points="Garage").pieces
    assert [(piece.start, piece.end) for piece in cut] == [(360, 410), (480, 590)]


def test_a_faulty_trip_can_be_filtered_out(tmp_path):
    trips = [*hourly("x"), Trip("bad", "9:00", "8:00", "x", "r2")]
    assert by_vehicle(read(tmp_path, trips, routes="1")) == {"x": ["t0"]}


@pytest.mark.filterwarnings("error:.*overlap")
def test_one_block_id_is_not_one_vehicle_for_two_modes_or_for_two_agencies_at_once(tmp_path):
    trips = hourly(*"xxx", routes=["r1", "boat", "r1"])
    assert by_vehicle(read(tmp_path, trips)) == {"x": ["t0", "t2"], "x (2)": ["t1"]}
    trips = hourly(*"xxx", routes=["r1", "coach", "r1"])
    assert by_vehicle(read(tmp_path, trips)) == {"x": ["t0", "t1", "t2"]}
    trips.append(Trip("early", "6:10", "6:40", "x", "coach"))
    assert by_vehicle(read(tmp_path, trips)) == {"x": ["t0", "t2"], "x (2)": ["early", "t1"]}


def test_a_piece_between_relief_points_keeps_to_one_agency(tmp_path):
    trips = hourly(*"xx", routes=["r1", "coach"])
    with pytest.warns(UserWarning, match="such as 't1', a vehicle changes its agency"):
        pieces = read(tmp_path, trips, relief_points="Town Hall").pieces
    assert [piece.agency for piece in pieces] == ["Bus Co", "Coach Co"]
    (piece,) = read(tmp_path, trips, relief_points="A", mix_agencies="true").pieces
    assert (piece.start, piece.end, piece.route) == (360, 470, "1 / X")


@pytest.mark.parametrize("settings", [{}, {"relief_points": "A,B,C"}])
@pytest.mark.parametrize(
    ("leaves", "expected"),
    [
        ("8:00:50", [("hop+on", 480, 510, "A", "C")]),
        ("8:01:00", [("hop", 480, 481, "A", "S"), ("on", 481, 510, "S", "C")]),
    ],
)
def test_a_trip_within_a_minute_gets_it_or_joins_the_next(tmp_path, settings, leaves, expected):
    trips = [Trip("hop", "8:00:05", "8:00:45", "x"), Trip("on", leaves, "8:30", "x", "r1", "BC")]
    pieces = read(tmp_path, trips, **settings).pieces
    assert [(p.id, p.start, p.end, p.origin, p.to) for p in pieces] == expected


SPANS = st.tuples(st.integers(0, 8), st.integers(0, 4), st.sampled_from(["x", "y", ""]))
LINKS = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=5)


@pytest.mark.filterwarnings("ignore")
@given(st.lists(SPANS, min_size=1, max_size=6), LINKS)
def test_every_trip_is_in_one_piece_and_no_vehicle_is_in_two_places(tmp_path_factory, spans, links):
    def time(thirds):
        return f"8:{thirds // 3:02}:{20 * (thirds % 3):02}"

    trips = [Trip(str(n), time(at), time(at + long), b) for n, (at, long, b) in enumerate(spans)]
    rows = [f"{before},{after},4" for before, after in links]
    pieces = read(tmp_path_factory.mktemp("feed"), trips, rows).pieces
    assert sorted(name for p in pieces for name in p.id.split("+")) == [trip.id for trip in trips]
    for one, other in itertools.combinations(pieces, 2):
        if one.vehicle and one.vehicle == other.vehicle:
            assert one.end <= other.start or other.end <= one.start
