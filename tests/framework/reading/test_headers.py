import json
import warnings
from typing import Annotated

import openpyxl
import pytest
from pydantic import AliasChoices, Field

import tempra
import tempra_tuning
from tempra import toolkit


class Trip(tempra.Row):
    id: Annotated[str, toolkit.Also("trip_id", "trip")]
    start: Annotated[toolkit.Minutes, toolkit.Also("start_time")]
    end: toolkit.Minutes = Field(0, validation_alias=AliasChoices("end", "end_time"))
    origin: str | None = Field(None, alias="from")


class Depot(tempra.Row):
    id: str


class Day(tempra.Instance):
    trips: list[Trip]
    depots: list[Depot] = Field([])


PROBLEM = tempra.Problem("day", Day, tempra.permutation(), lambda data, order: 0)
THEIRS = "Auftrag;Dauer;Gewicht;Fällig am\n东门;4;1;4\nb;2;5;2\n"
MAPPING = {
    "id": "Auftrag",
    "processing_time": "dauer",
    "weight": "Gewicht",
    "due_date": "Fällig am",
}
FLAGS = [part for pair in MAPPING.items() for part in ("--column", "=".join(pair))]

pytestmark = pytest.mark.filterwarnings("error")


def read(folder, text, **options):
    (folder / "trips.csv").write_bytes(text.encode() if isinstance(text, str) else text)
    trips = toolkit.load_instance(PROBLEM, folder, **options).trips
    return [(trip.id, trip.start, trip.end, trip.origin) for trip in trips]


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Trip ID,StartTime,end_time,origin", None),
        (
            "Timetable, winter\n\nFahrt,Ab,An,Von",
            {"id": "fahrt", "start": "Ab", "end": "An", "from": "Von"},
        ),
        ("trip,end,start,from", {"start": "end", "trips.end": "start"}),
    ],
)
def test_a_column_is_found_under_another_header(tmp_path, header, columns):
    assert read(tmp_path, f"{header}\na,6:30,7:00,N\n", columns=columns) == [("a", 390, 420, "N")]


def test_our_own_name_wins_unless_the_user_says_otherwise(tmp_path):
    text = "trip_id,id,start\nx,a,5\n"
    with pytest.warns(UserWarning, match="not used: trip_id"):
        assert read(tmp_path, text)[0][0] == "a"
    with pytest.warns(UserWarning, match=r"not used: id \(replaced by trip_id\)"):
        assert read(tmp_path, text, columns={"id": "trip_id"})[0][0] == "x"
    assert read(tmp_path, "id,t\na,5\n", columns={"start": "t", "end": "t"}) == [("a", 5, 5, None)]


def test_rows_may_differ_in_using_a_fields_name_or_its_alias():
    rows = [Trip(id="a", start=1, origin="N"), {"id": "b", "start": 1, "origin": "S"}]
    assert [t.origin for t in toolkit.load_instance(PROBLEM, {"trips": rows}).trips] == ["N", "S"]


def test_a_mapping_finds_the_sheet_and_serves_json(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Fahrten")
    for row in [["Nr", "Ab"], ["a", 5]]:
        sheet.append(row)
    book.save(tmp_path / "day.xlsx")
    for source in (tmp_path / "day.xlsx", {"trips": [{"Nr": "a", "Ab": 5}]}):
        day = toolkit.load_instance(PROBLEM, source, columns={"id": "Nr", "start": "Ab"})
        assert day.trips == [Trip(id="a", start=5)]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (
            None,
            "'id' is missing, and so is 'start'.*has Nr, Strat.*id=HEADER --column start=Strat",
        ),
        ({"Nr": "id"}, "OURS=THEIRS, and this problem has no column 'Nr'"),
        ({"id": "Nr", "start": "Strt"}, "no column 'Strt'.*are Nr, Strat. Did you mean 'Strat'"),
    ],
)
def test_a_missing_column_shows_the_headers_and_the_flag(tmp_path, columns, words):
    with pytest.raises(tempra.InputError, match=words):
        read(tmp_path, "Nr,Strat\na,5\n", columns=columns)


@pytest.mark.parametrize("header", ["depot_name", "Stop name", "denoted", "notes on release", ""])
def test_a_filled_column_is_not_dropped_in_silence(tmp_path, header):
    with pytest.warns(UserWarning, match=f"not used: {header or 'column 3'}"):
        read(tmp_path, f"id,start,{header}\na,5,North\n")


def test_remarks_counts_and_empty_columns_go_in_silence(tmp_path):
    assert len(read(tmp_path, ",id,start,Notes,Name,spare\n0,a,5,x,y,\n1,b,5,x,y,\n")) == 2


@pytest.mark.parametrize(
    ("rows", "clock"),
    [
        ("a,630,745\nb,1030,1345", "6:30"),
        ("a,6:30,7:45\nb,800,10:15", "8:00"),
        ("a,6.30,7.45\nb,10.30,13.05", "6:30"),
        ("a,630,75\nb,1030,90", "6:30"),
        ("a,630,745\nb,1030,1380", None),
        ("a,5,10\nb,15,120", None),
    ],
)
def test_times_that_would_all_pass_for_hhmm_get_a_warning(tmp_path, rows, clock):
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        read(tmp_path, f"id,start,end\n{rows}\n")
    assert [f"if {clock} is meant" in str(d.message) for d in doubts] == [True] * bool(clock)


def test_many_bad_rows_give_the_first_ten_and_a_count(tmp_path):
    rows = ["a,1", "a,2", ",soon", *(f"t{n},x{n}" for n in range(23))]
    with pytest.raises(tempra.InputError) as refusal:
        read(tmp_path, "\n".join(["id,start", *rows]))
    lines = str(refusal.value).splitlines()
    assert lines[0].endswith("trips.csv, row 3: the id 'a' repeats that of row 2.")
    assert "row 4: 'id' is empty; start is 'soon'" in lines[1]
    assert "row 12: start is 'x7'" in lines[9]
    assert lines[10:] == ["... and 15 more: 25 in all."]


@pytest.mark.parametrize("row", ["{},1,2,3", "{};1.250"])
def test_ragged_rows_and_unclear_numbers_are_counted_too(tmp_path, row):
    header = "id;start" if ";" in row else "id,start"
    with pytest.raises(tempra.InputError, match=r"(?s)row 2:.*row 11:.*and 2 more: 12 in all"):
        read(tmp_path, "\n".join([header, *map(row.format, range(12))]))


NAMES = {
    "gbk": [
        "车间",
        "焊接 打磨 喷漆",
        "北京 广州 长沙",
        "甲 乙 丙",
        "订单 加工 机床",
        "张三 李四 王五",
        "尖标寒呈",
    ],
    "cp949": ["서울 부산", "용접 도장 조립", "김철수 이영희", "작업"],
    "big5": ["台北 高雄 新竹", "焊接 組裝"],
    "shift_jis": ["東京 大阪", "溶接 ライン"],
    "cp1251": ["Москва Тверь", "СБОРКА ГИБКА ШЛИФОВКА"],
    "cp1252": ["São Conceição", "à Genève"],
}


@pytest.mark.parametrize(("encoding", "names"), [(e, n) for e in NAMES for n in NAMES[e]])
def test_a_few_names_are_enough_to_guess_the_code_page(tmp_path, encoding, names):
    text = "id,start\n" + "".join(f"{name},1\n" for name in names.split())
    with pytest.warns(UserWarning, match="--encoding"):
        assert [row[0] for row in read(tmp_path, text.encode(encoding))] == names.split()


def test_a_stated_encoding_replaces_the_guess(tmp_path):
    text = "id,start\nŁódź Żółć,1\n"
    for saved in ("cp1250", "utf-8", "utf-16"):
        assert read(tmp_path, text.encode(saved), encoding="cp1250")[0][0] == "Łódź Żółć"
    assert read(tmp_path, "id,start\n茅,1\n".encode("gbk"), encoding="gbk")[0][0] == "茅"
    for encoding, words in [("ascii", "row 2: not text in"), ("zip", "Unknown"), ("x", "Unknown")]:
        with pytest.raises(tempra.InputError, match=words):
            read(tmp_path, text.encode("cp1250"), encoding=encoding)


def test_every_command_takes_the_flags(cli, tmp_path):
    (jobs := tmp_path / "jobs.csv").write_bytes(THEIRS.encode("gb18030"))
    given = ["weighted-tardiness", jobs, *FLAGS, "--encoding", "gb18030"]
    budget = ["--iterations", 20, "--no-compile"]
    result = tmp_path / "result.json"
    assert cli("solve", *given, *budget, "--out", result).err == ""
    assert json.loads(result.read_text())["solution"]["sequence"] == ["b", "东门"]
    assert cli("verify", *given[:2], result, *given[2:]).status == 0
    for command in ("check", "tune", "compare", "sweep-alpha"):
        assert "--column OURS=THEIRS" in cli(command, "--help").out


@pytest.mark.filterwarnings("ignore")
def test_an_experiment_file_maps_columns(tmp_path):
    (tmp_path / "jobs.csv").write_bytes(THEIRS.encode("gb18030"))
    columns = ", ".join(f'{ours} = "{theirs}"' for ours, theirs in MAPPING.items())
    (tmp_path / "trial.toml").write_text(
        'encoding = "gb18030"\niterations = 20\nseeds = 1\nalgorithms = ["sa"]\n[[problems]]\n'
        f'name = "weighted-tardiness"\ninstances = "jobs.csv"\ncolumns = {{{columns}}}\n',
        "utf-8",
    )
    found = tempra_tuning.compare(tmp_path / "trial.toml", out=tmp_path / "out", compile=False)
    assert found.to_pandas()["objective"].tolist() == [2]


@pytest.mark.parametrize(
    ("outcome", "kind", "words"),
    [
        (tempra.InputError("line 3 is short."), tempra.InputError, "day.dat: line 3 is short"),
        (ValueError("no number"), tempra.PluginError, "day.dat: .*ValueError: no number"),
        ("text", tempra.PluginError, "day.dat: .*a list of dicts"),
    ],
)
def test_what_a_reader_raises_names_the_file(tmp_path, outcome, kind, words):
    def reader(path, settings):
        if isinstance(outcome, Exception):
            raise outcome
        yield outcome

    (tmp_path / "day.dat").write_text("1")
    problem = tempra.Problem("day", Day, tempra.permutation(), PROBLEM.objective, readers=[reader])
    with pytest.raises(kind, match=words):
        toolkit.load_instance(problem, tmp_path / "day.dat")
