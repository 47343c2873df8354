import csv
import itertools
import re
import warnings
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tempra
from plugins.bus_driver.oracle import load
from tempra import toolkit
from tempra_plugins.bus_driver._feed import Record
from tempra_plugins.bus_driver._stop_times import timing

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


@pytest.mark.parametrize("date", ["13 June 2025", "13/06/2025", "6/13/25", "2025-06-13 18:30"])
def test_the_date_is_read_as_any_other(tmp_path, date):
    assert str(load(write(tmp_path), date=date).service_date) == "2025-06-13"


def test_the_order_of_day_and_month_is_not_guessed(tmp_path):
    with pytest.raises(tempra.InputError, match="10 June 2025 or 6 October 2025"):
        pieces(write(tmp_path), "10/06/2025")
    assert pieces(tmp_path, "10/06/2025", date_order="dmy") == [*WEEKDAY, OWL]


NAMED = {
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nbay1,Hub,50,8\nbay2,Hub,50,8\n"
    "mid,Market,50.045,8\nfar,Coast,50.09,8\nG,Garage,50.01,8\n",
    "routes": "route_id,route_short_name,route_type\nr1,Red,0\nr2,Blue,3\n",
}


@pytest.mark.filterwarnings("ignore:no break rule")
def test_sheets_name_the_date_the_mode_the_depot_and_where_a_piece_turns(tmp_path):
    settings = {"date": 20250603, "depots": "Garage", "relief_points": "Market"}
    feed, page = write(tmp_path, **NAMED), tmp_path / "sheets.html"
    tempra.solve("bus-driver", feed, settings=settings, iterations=5, compile=False).save(page)
    text = " ".join(re.sub("<[^>]+>", " ", page.read_text()).split())
    assert "early duty, tram Tuesday 3 June 2025" in text
    assert "sign on Garage" in text
    assert "drive Red Hub Market 7 out 06:20 07:10 drive Red Market Market via Coast 7" in text


def test_a_depot_that_cannot_be_reached_is_told_why(tmp_path):
    with pytest.raises(tempra.InputError, match=r"'Garage'.*travel_speed=0.*set travel_time"):
        pieces(write(tmp_path, **NAMED), depots="Garage", travel_speed=0)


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
        ("7:30:00", "7h30", "stop_times.txt, row 7: '7h30' is not a time"),
        ("7:30:00", "6:45:00", "row 7: trip 'back' of route 'Red' ends at 6:45:00, before its"),
        ("bay2,3", "bay2,c", "row 7: stop_sequence is 'c', not a whole number"),
        ("stop_sequence", "order", "the column 'stop_sequence' is missing"),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, old, new, message):
    with pytest.raises(tempra.InputError, match=re.escape(message)):
        pieces(write(tmp_path, stop_times=FEED["stop_times.txt"].replace(old, new)))


def test_only_a_trip_over_midnight_gets_advice_about_midnight(tmp_path):
    write(tmp_path, stop_times=FEED["stop_times.txt"].replace("25:10", "1:10"))
    with pytest.raises(tempra.InputError, match=r"'owl'.* start at 23:50:00; write .* as 24:10"):
        pieces(tmp_path, 20250610)
    write(tmp_path, stop_times=FEED["stop_times.txt"].replace("7:30", "6:30"))
    with pytest.raises(tempra.InputError, match=r"before its start at 6:50:00\.$"):
        pieces(tmp_path)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ("6:43:00,6:43:00", "goes back from 6:50:00 to 6:43:00 (row 6)"),
        ("9:10:00,9:12:00", "goes back from 9:12:00 to 7:30:00 (row 7)"),
        ("7h10,7h12", "has the unreadable time '7h10' (row 6)"),
    ],
)
def test_an_odd_time_within_a_trip_is_named_and_counts_as_blank(tmp_path, new, message):
    write(tmp_path, stop_times=FEED["stop_times.txt"].replace("7:10:00,7:12:00", new))
    with pytest.warns(UserWarning, match=re.escape(f"trip 'back' of route 'Red' {message}")):
        assert pieces(tmp_path) == WEEKDAY
        assert pieces(tmp_path, relief_points="mid")[-1][:3] == ("back#2", 430, 450)


@given(st.lists(st.integers(0, 9), max_size=7))
def test_the_most_times_that_are_in_order_are_kept(inner):
    minutes = [2, *inner, 8]
    rows = [["t", "s", str(n), f"0:0{m}:01", ""] for n, m in enumerate(minutes)]
    calls, oddity = timing("t", [Record(cells, "file", 1) for cells in rows])
    found = [call.arrival for call in calls]
    assert found == sorted(found)
    assert (found[0], found[-1], bool(oddity)) == (121, 481, minutes != sorted(minutes))
    choices = (c for size in range(len(inner) + 1) for c in itertools.combinations(inner, size))
    most = max(len(choice) for choice in choices if [2, *choice, 8] == sorted([2, *choice, 8]))
    assert sum(at == 60 * m + 1 for at, m in zip(found[1:-1], inner, strict=True)) == most


def test_an_end_without_a_time_is_named_but_an_on_demand_zone_is_no_stop(tmp_path, recwarn):
    write(tmp_path, stop_times=FEED["stop_times.txt"] + "out,,,,5\nout,,,,11\n")
    assert pieces(tmp_path, relief_points="mid")[0][:3] == ("out", 360, 380)
    assert not recwarn
    write(tmp_path, stop_times=FEED["stop_times.txt"] + "out,,,mid,11\n")
    with pytest.warns(UserWarning, match="'out' of route 'Red' has no time at its last stop"):
        assert pieces(tmp_path) == WEEKDAY


@pytest.mark.filterwarnings("ignore:.*no block_id")
def test_a_period_of_frequencies_has_a_trip_at_its_start_and_ends_after_it(tmp_path):
    header = "trip_id,start_time,end_time,headway_secs\n"
    write(tmp_path, frequencies=header + "out,9:00:00,9:00:00,600")
    assert [row[0] for row in pieces(tmp_path)] == ["out@09:00", "back"]
    write(tmp_path, frequencies=header + "out,23:00:00,1:00:00,600")
    with pytest.raises(tempra.InputError, match="row 2: end_time is before start_time"):
        pieces(tmp_path)


def test_a_comma_without_quotes_and_a_stop_without_a_position_are_named(tmp_path):
    write(tmp_path, trips=FEED["trips.txt"].replace("back,7", "back,7,1"))
    with pytest.warns(UserWarning, match="1 rows of trips.txt, such as row 3, have more cells"):
        pieces(tmp_path)
    write(tmp_path, stops=FEED["stops.txt"].replace("50.09,8.0", ","))
    with pytest.warns(UserWarning, match="no position for 1 relief points, such as 'far'"):
        pieces(tmp_path)


def test_a_zip_of_two_feeds_is_refused_and_files_of_other_folders_are_not_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for name, text in FEED.items():
            archive.writestr(f"bus/{name}", text)
        archive.writestr("old/frequencies.txt", "not,a,table")
    assert pieces(tmp_path / "feed.zip") == WEEKDAY
    with zipfile.ZipFile(tmp_path / "feed.zip", "a") as archive:
        archive.writestr("rail/trips.txt", FEED["trips.txt"])
    with pytest.raises(tempra.InputError, match="several feeds, such as bus and rail"):
        pieces(tmp_path / "feed.zip")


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


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("feed", "settings", "digest"),
    [
        ("redding_raba", {"date": "20250604"}, "77a0e9fe70a234fe"),
        ("redding_raba", {"date": "20250604", "relief_points": "2000"}, "51975f5b060f6ca1"),
        ("google_sample_feed", {"date": "20080607"}, "9b1623da8eb1ca87"),
        ("seattle", {"date": 20171129, "mix_agencies": 1, "mix_modes": 1}, "233d124885d1f9fd"),
    ],
)
def test_checkpoints_of_the_first_release_fit_their_feeds(shared_data, feed, settings, digest):
    instance = load(shared_data / "gtfs" / feed, **settings)
    assert toolkit.instance_digest(instance).startswith(digest)
