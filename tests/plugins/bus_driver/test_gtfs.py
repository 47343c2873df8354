import csv
import re
import warnings
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.bus_driver.oracle import load

FEED = {
    "calendar.txt": """service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,\
start_date,end_date
week,1,1,1,1,1,0,0,20250602,20250627
""",
    "calendar_dates.txt": "service_id,date,exception_type\nweek,20250609,2\nfair,20250610,1\n",
    "routes.txt": "route_id,route_short_name\nr1,Red\nr2,Blue\n",
    "stops.txt": """stop_id,stop_lat,stop_lon,parent_station
hub,50.0,8.0,
bay1,50.0,8.0,hub
bay2,50.0,8.0,hub
mid,50.045,8.0,
far,50.09,8.0,
""",
    "trips.txt": """route_id,service_id,trip_id,block_id
r1,week,out,7
r1,week,back,7
r2,fair,owl,8
""",
    "stop_times.txt": """trip_id,arrival_time,departure_time,stop_id,stop_sequence
out,6:40:00,,far,10
out,,6:00:00,bay1,1
out,,,mid,2
back,6:50:00,6:50:00,far,1
back,7:10:00,7:12:00,mid,2
back,7:30:00,7:30:00,bay2,3
owl,23:50:00,23:50:00,bay1,1
owl,25:10:00,25:10:00,far,2
""",
}


def write(folder, **changes):
    for name, text in (FEED | {f"{k}.txt": text for k, text in changes.items()}).items():
        (folder / name).write_text(text)
    return folder


def pieces(path, date="2025-06-03", **settings):
    rows = load(path, date=date, **settings).pieces
    return [(p.id, p.start, p.end, p.vehicle, p.origin, p.to) for p in rows]


WEEKDAY = [("out", 360, 400, "7", "hub", "far"), ("back", 410, 450, "7", "far", "hub")]
OWL = ("owl", 1430, 1510, "8", "hub", "far")


def test_a_day_is_its_calendar_and_its_exceptions(tmp_path):
    assert pieces(write(tmp_path)) == WEEKDAY
    assert pieces(tmp_path, 20250610) == [*WEEKDAY, OWL]


def test_a_zip_with_a_folder_inside_and_byte_order_marks(tmp_path):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for name, text in FEED.items():
            archive.writestr(f"feed/{name}", text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert pieces(tmp_path / "feed.zip") == WEEKDAY


def test_routes_by_id_or_short_name(tmp_path):
    assert pieces(write(tmp_path), "20250610", routes="Blue") == [OWL]
    assert pieces(tmp_path, "20250610", routes="r1, r2") == [*WEEKDAY, OWL]


def test_travel_follows_the_distance(tmp_path):
    assert [row.minutes for row in load(write(tmp_path), date="20250603").travel] == [30]
    assert load(tmp_path, date="20250603", travel_speed=0).travel == []


def test_relief_points_cut_a_block_at_interpolated_times(tmp_path):
    assert pieces(write(tmp_path), relief_points="mid") == [
        ("out", 360, 380, "7", "hub", "mid"),
        ("out#2", 380, 430, "7", "mid", "mid"),
        ("back#2", 432, 450, "7", "mid", "hub"),
    ]
    assert pieces(tmp_path, relief_points="far") == WEEKDAY


def test_frequencies_repeat_a_trip(tmp_path):
    write(
        tmp_path, frequencies="trip_id,start_time,end_time,headway_secs\nout,9:00:00,10:00:00,1800"
    )
    with pytest.warns(UserWarning, match="2 of 3 trips have no block_id"):
        found = pieces(tmp_path)
    assert [row[:3] for row in found] == [
        ("out@09:00", 540, 580),
        ("out@09:30", 570, 610),
        ("back", 410, 450),
    ]


def test_overlapping_trips_of_a_block_get_a_second_vehicle(tmp_path):
    write(tmp_path, stop_times=FEED["stop_times.txt"].replace("6:50", "6:30"))
    with pytest.warns(UserWarning, match="overlap in 1 of the blocks, such as '7'"):
        assert [row[3] for row in pieces(tmp_path)] == ["7", "7 (2)"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"date": "2025-06-09"}, "nearest dates are 2025-06-06 (Friday), 2025-06-10 (Tuesday)"),
        ({"date": "2030-01-01"}, "service from 2025-06-02 (Monday) to 2025-06-27 (Friday)"),
        ({"date": None}, "give --with date=2025-06-02"),
        ({"date": "2025-02-30"}, "'2025-02-30' is not a date"),
        ({"routes": "Blu"}, "Did you mean 'Blue'?"),
        ({"relief_points": "hubb"}, "Did you mean 'hub'?"),
    ],
)
def test_a_wrong_choice_names_right_ones(tmp_path, settings, message):
    with pytest.raises(tempra.InputError, match=re.escape(message)):
        pieces(write(tmp_path), **settings)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7:10:00", "7h10", "stop_times.txt, row 6: '7h10' is not a time"),
        ("7:30:00", "0:30:00", "row 7: the trip goes back in time"),
        ("stop_sequence", "order", "the column 'stop_sequence' is missing"),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, old, new, message):
    with pytest.raises(tempra.InputError, match=re.escape(message)):
        pieces(write(tmp_path, stop_times=FEED["stop_times.txt"].replace(old, new)))


def test_a_damaged_or_oversized_zip_is_refused(tmp_path, monkeypatch):
    (tmp_path / "cut.zip").write_bytes(b"PK\x03\x04 and no more")
    with pytest.raises(tempra.InputError, match="damaged zip"):
        pieces(tmp_path / "cut.zip")
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in FEED.items():
            archive.writestr(name, text + "\n" * 2**20)
    monkeypatch.setattr("tempra_plugins.bus_driver._feed.MOST_UNPACKED_BYTES", 2**20)
    with pytest.raises(tempra.InputError, match="over the limit of 1 MB"):
        pieces(tmp_path / "big.zip")


@given(
    st.sampled_from(sorted(FEED)),
    st.floats(0, 1),
    st.integers(0, 30),
    st.text(',"\n:09x', max_size=4),
)
def test_damage_gives_pieces_or_a_clear_error(tmp_path_factory, name, where, lost, noise):
    folder, text = tmp_path_factory.mktemp("feed"), FEED[name]
    at = int(where * len(text))
    write(folder, **{name[:-4]: text[:at] + noise + text[at + lost :]})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            assert all(start < end for _, start, end, *_ in pieces(folder))
        except tempra.InputError as error:
            assert str(folder) in str(error)


@pytest.mark.filterwarnings("ignore:.*no block_id")
@pytest.mark.parametrize(
    ("feed", "date"),
    [("redding_raba", "20250604"), ("caltrain", "20180620"), ("google_sample_feed", "20080607")],
)
def test_from_a_public_feed_to_checked_run_sheets(shared_data, cli, tmp_path, feed, date):
    folder, sheets, saved = shared_data / "gtfs" / feed, tmp_path / "a.csv", tmp_path / "a.json"
    options = "--with", f"date={date}", "--iterations", 3, "--out", sheets, "--out", saved
    assert cli("solve", "bus-driver", folder, *options).status == 0
    assert cli("verify", "bus-driver", folder, saved).status == 0
    trips = {row["trip_id"] for row in csv.DictReader((folder / "trips.txt").open())}
    worked = [row["piece"] for row in csv.DictReader(sheets.open())]
    assert len(set(worked)) == len(worked) > 90
    assert {name.partition("@")[0] for name in worked} <= trips
