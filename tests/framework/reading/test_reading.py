import datetime
import json
import os
import threading
import unicodedata
import warnings
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import Field, TypeAdapter, ValidationError

import tempra
from tempra import toolkit


class Part(tempra.Row):
    id: str
    unit_count: int = Field(ge=0)
    length: float = Field(ge=0)
    release: int = 0
    crew: str | None = None


class Order(tempra.Instance):
    parts: list[Part] = Field(max_length=100)
    limit: int = 5
    share: float = 0.5


PROBLEM = tempra.Problem("order", Order, tempra.permutation(), lambda data, order: 0)
CLEAN = "id,unit_count,length\n007,3,1.5\nMüller,1200,2500.25\n"
ROWS = [("007", 3, 1.5), ("Müller", 1200, 2500.25)]
JSON = json.dumps({"parts": [{"id": i, "unit_count": n, "length": x} for i, n, x in ROWS]})


def read(path, content=None, **given_settings):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    instance = toolkit.load_instance(PROBLEM, path, given_settings)
    return [(part.id, part.unit_count, part.length) for part in instance.parts]


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": "id;unit_count;length\n007;3;1,5\nMüller;1.200;2.500,25\n",
    "thousands commas": 'id,unit_count,length\n007,3,1.5\nMüller,"1,200","2,500.25"\n',
    "thousands spaces": "id;unit_count;length\n007;3;1,5\nMüller;1\xa0200;2 500,25\n",
    "exponents": "id,unit_count,length\n007,3.0,15e-1\nMüller,1.2E+03,2.50025e3\n",
    "three decimals and an exponent": "id,unit_count,length\n007,3,1.5\nMüller,1.200E+03,2500.25\n",
    "the same with commas": "id;unit_count;length\n007;3;1,500E+00\nMüller;1,200E+03;2500,25\n",
    "header in words": CLEAN.replace("id,unit_count,length", ' ID , "Unit Count",LENGTH '),
    "title and empty rows": "sep=,\nParts, March\n\n" + CLEAN.replace("\n", "\n,,\n"),
    "extra columns": "note,id,unit_count,length,\nx,007,3,1.5,\n,Müller,1200,2500.25,\n",
    "many empty rows": CLEAN.replace("\n", "\n" * 70 + ",,\n" * 70),
    "json": JSON,
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, content):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read(tmp_path / "parts.csv", content) == ROWS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Müller", "cp1252"),
        ("Гемо Бизипо", "cp1251"),
        ("船体装配车间", "gb18030"),
        ("선체 조립 공장", "cp949"),
        ("Сборка корпуса номер один", "cp1251"),
    ],
)
def test_a_code_page_is_read_with_a_warning(tmp_path, name, encoding):
    with pytest.warns(UserWarning, match=f"row 3.*{encoding}"):
        rows = read(tmp_path / "parts.csv", CLEAN.replace("Müller", name).encode(encoding))
    assert rows[1][0] == name


def test_a_row_of_totals_is_left_out_and_a_part_called_total_is_not(tmp_path):
    with pytest.warns(UserWarning, match="row 4: left out"):
        assert read(tmp_path / "parts.csv", CLEAN + "Total,1203,2501.75\n") == ROWS
    assert len(read(tmp_path / "parts.csv", CLEAN + "Total,1,1\n")) == 3


def test_ids_count_from_1_where_there_are_none(tmp_path):
    assert read(tmp_path / "p.csv", "unit_count,length\n3,1\n4,2\n") == [("1", 3, 1), ("2", 4, 2)]


def test_a_folder_with_settings_that_with_overrides(tmp_path):
    (tmp_path / "settings.toml").write_text("limit = 9")
    (tmp_path / "Parts.CSV").write_bytes(CLEAN.encode())
    assert read(tmp_path) == ROWS
    assert toolkit.load_instance(PROBLEM, tmp_path).limit == 9
    assert toolkit.load_instance(PROBLEM, tmp_path, {"limit": "2"}).limit == 2


@pytest.mark.parametrize("title", ["Parts", "Sheet1"])
@pytest.mark.parametrize("settings_rows", [[("name", "value"), ("limit", 9)], [("limit",), (9,)]])
def test_a_workbook(tmp_path, title, settings_rows):
    book = openpyxl.Workbook()
    book.active.append(["Notes that are no table"])
    sheet, settings_sheet = book.create_sheet(title), book.create_sheet("Settings")
    for row in [["Our parts"], [], ["ID", "Unit count", "Length"], [7, 3.0, 1.5], ROWS[1]]:
        sheet.append(row)
    sheet["A4"].number_format = "000"
    for row in settings_rows:
        settings_sheet.append(row)
    book.save(tmp_path / "order.xlsx")
    assert read(tmp_path / "order.xlsx") == ROWS
    assert toolkit.load_instance(PROBLEM, tmp_path / "order.xlsx").limit == 9


def workbook(path, parts, settings_rows=(), merged=()):
    book = openpyxl.Workbook()
    for title, rows in {"parts": parts, "settings": settings_rows}.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book["parts"].merge_cells(cells)
    book.save(path / "order.xlsx")
    return toolkit.load_instance(PROBLEM, path / "order.xlsx")


HEADER = ("id", "unit_count", "length", "crew")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("a", 1, 1, "=A2"), "crew is a formula with no value yet"),
        (("a", 1, 1, "#N/A"), "crew is the error #N/A"),
        (("a", 1, "1.250"), "length is '1.250', which may mean 1250"),
    ],
)
def test_a_cell_without_a_clear_value_is_refused(tmp_path, row, words):
    with pytest.raises(tempra.InputError, match=f"sheet parts, row 2: {words}"):
        workbook(tmp_path, [HEADER, row])


def test_merged_cells_count_for_each_row_and_unused_ones_may_be_broken(tmp_path):
    rows = [(*HEADER, "notes"), ("a", 1, 1, "red", "=1/0"), ("b", 1, 1), ("c", 1, 1)]
    order = workbook(tmp_path, rows, merged=["D2:D3"])
    assert [part.crew for part in order.parts] == ["red", "red", None]


def test_a_sheet_is_counted_from_its_header(tmp_path):
    rows = [("Parts",), (), HEADER, *((f"p{n}", 1, 1) for n in range(101))]
    assert len(workbook(tmp_path, rows[:-1]).parts) == 100
    with pytest.raises(tempra.InputError, match="sheet parts: over the limit of 100 rows"):
        workbook(tmp_path, rows)


@pytest.mark.parametrize(
    "rows",
    [
        [("limit", None, 7), ("share", "0,25", "a remark")],
        [("Value", "Name"), (0.25, "Share")],
        [("Our settings",), (None, "share", None, 0.25)],
    ],
)
def test_settings_are_read_from_one_column(tmp_path, rows):
    order = workbook(tmp_path, [HEADER], rows)
    assert (order.limit, order.share) == (5, 0.25)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"parts.csv": "id,unit_count,length,earliest\na,1,1,5\n"}, "not used: earliest.*release"),
        ({"parts.txt": CLEAN, "setting.toml": "limit = 1"}, "'setting.toml' is ignored"),
        (
            {"parts.csv": "id,unit_count,length,crew\na,1,1,Red 1\nb,1,1,red\xa01\n"},
            "'Red 1' and .* count as two names",
        ),
    ],
)
def test_what_may_be_a_slip_gets_a_warning(tmp_path, files, words):
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    with pytest.warns(UserWarning, match=words):
        read(tmp_path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_serves_one_reader_after_another(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=["id,m1\na,3\n"], daemon=True).start()
    assert toolkit.load_instance(toolkit.Registry().problem("flow-shop"), pipe).jobs[0].id == "a"


@pytest.mark.parametrize("text", ["1\n" * 100_001, "1 " * 1_200_001], ids=["rows", "numbers"])
def test_too_many_bare_numbers_are_refused(tmp_path, text):
    (tmp_path / "numbers.txt").write_text(text)
    with pytest.raises(tempra.InputError, match="over the limit"):
        toolkit.read_numbers(tmp_path / "numbers.txt")


@pytest.mark.parametrize(
    ("given_time", "minutes"),
    [
        *(
            (each, 390)
            for each in (390, "390", "6:30", "06:30:00", "6:30 AM", datetime.time(6, 30))
        ),
        ("12:05 a.m.", 5),
        ("6:30 pm", 1110),
        ("0:01:30", 1.5),
        ("25:10", 1510),
        ("1 day, 1:10:00", 1510),
        (datetime.timedelta(hours=25, minutes=10), 1510),
        (datetime.datetime(1900, 1, 1, 1, 10), 1510),
    ],
)
def test_clock_times(given_time, minutes):
    assert TypeAdapter(toolkit.Minutes).validate_python(given_time) == minutes


@pytest.mark.parametrize("bad", ["6:75", "13:00 pm", "0630", True, datetime.datetime(2030, 1, 1)])
def test_what_is_no_clear_time_is_refused(bad):
    with pytest.raises(ValidationError):
        TypeAdapter(toolkit.Minutes).validate_python(bad)


BAD = [
    (CLEAN.replace("length", "lenght"), "column 'length' is missing.*'lenght'"),
    (CLEAN.replace("id,", "name,"), "column 'id' is missing"),
    ("id,unit_count,length,releaze\na,1,1,5\n", "'release' is missing.*'releaze'"),
    ("id,unit_count,length,Length\na,1,1,5\n", "row 1: the column 'length' appears twice"),
    (CLEAN + "007,1,1\n", "row 4: the id '007' repeats that of row 2"),
    (CLEAN + "\nx,-1,1\n", "row 5: unit_count is '-1'"),
    (CLEAN + "x,1,NaN\n", "row 4: length is 'NaN'.*finite"),
    (CLEAN + "x,1.5,1\n", "row 4: unit_count is '1.5'"),
    (CLEAN + "x,,1\n", "row 4: 'unit_count' is empty"),
    (CLEAN + "x,1,1,5\n", "row 4: 4 cells under 3 columns"),
    (CLEAN + '"x,1,1\n', "not valid CSV"),
    ("id;unit_count;length\na;1;1.250\n", "row 2: length is '1.250', which may mean 1250"),
    ("", "empty"),
    (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
    (JSON[:-5], "not valid JSON"),
    (JSON.replace("1200", '"many"'), "table parts, row 2: unit_count is 'many'"),
    ('{"parts": [], "limit": 1, "limit": 2}', "'limit' appears twice"),
    ('{"parts": [], "limits": 1}', "Did you mean 'limit'"),
    ('{"parts": 3}', "a list of rows"),
    ("{}", "table 'parts' is missing"),
    (CLEAN + "".join(f"{k},1,1\n" for k in range(99)), "over the limit of 100 rows"),
    (CLEAN + "x,1,1\n" * 5000, "limit of 100 rows"),
    ("id,unit_count,length" + "," * 20_000, "limit of 16,384 columns"),
    (CLEAN + '"x,1,1\ny,1,1\nz,1,1\n', "row 4: not valid CSV.*quote left open"),
    (JSON.replace("1200", "true"), "row 2: unit_count is 'True'"),
    (JSON.replace("007", " "), "row 1: 'id' is empty"),
]


@pytest.mark.parametrize(("content", "words"), BAD, ids=[words for _, words in BAD])
def test_bad_input_names_the_file_the_row_and_the_cause(tmp_path, content, words):
    with pytest.raises(tempra.InputError, match=f"parts.csv.*{words}"):
        read(tmp_path / "parts.csv", content)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr("sheet.xml", bytes(65 * 2**20))
    with pytest.raises(tempra.InputError, match="unpacks to more than"):
        read(tmp_path / "big.xlsx")


def test_a_validators_row_is_located_in_the_file(tmp_path):
    class Strict(Order):
        def model_post_init(self, context):
            raise tempra.InputError("too long.", table="parts", row=1)

    (tmp_path / "p.csv").write_bytes(f"Title\n\n{CLEAN}".encode())
    problem = tempra.Problem("strict", Strict, PROBLEM.representation, PROBLEM.objective)
    with pytest.raises(tempra.InputError, match=r"p.csv, row 5: too long"):
        toolkit.load_instance(problem, tmp_path / "p.csv")


@settings(max_examples=300)
@given(st.sampled_from(list(SAVED.values())), st.integers(0, 120), st.integers(0, 9), st.binary())
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damaged_files_give_an_instance_or_a_clear_error(tmp_path, content, at, cut, junk):
    whole = content.encode() if isinstance(content, str) else content
    try:
        rows = read(tmp_path / "parts.csv", whole[:at] + junk + whole[at + cut :])
    except tempra.InputError as error:
        assert "parts.csv" in str(error)
    else:
        assert all(count >= 0 and 0 <= length < float("inf") for _, count, length in rows)
