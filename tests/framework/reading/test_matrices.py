import io
from typing import Annotated

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tempra
from tempra import toolkit


class City(tempra.Row):
    id: str
    size: int = 0


class Tour(tempra.Instance):
    cities: list[City]
    km: Annotated[toolkit.Matrix, toolkit.Ref("cities")]


class Supply(tempra.Instance):
    cities: list[City]
    plants: list[City]
    km: Annotated[toolkit.Matrix, toolkit.Ref("cities", "plants")]


class Bare(tempra.Instance):
    cities: list[City] | None = None
    km: toolkit.Matrix


def load(source, schema=Tour, **options):
    problem = tempra.Problem("p", schema, tempra.permutation(), lambda data, order: 0)
    return toolkit.load_instance(problem, source, **options)


def folder(path, text, ids="ABC"):
    (path / "cities.csv").write_text("\n".join(["id", *ids]))
    (path / "km.csv").write_bytes(text.encode() if isinstance(text, str) else text)
    return path


CITIES = [{"id": name} for name in "ABC"]
KM = [[0, 1.5, 2000], [3, 0, 4], [5, 6, 0]]
SHEET = ",A,B,C\nA,0,1.5,2000\nB,3,0,4\nC,5,6,0\n"
PAIRS = "from,to,value\nC,A,5\nC,B,6\nA,B,1.5\nA,C,2000\nB,A,3\nB,C,4\n"
SAVED = {
    "a sheet": SHEET,
    "a corner": "from/to" + SHEET,
    "no corner, as R writes": '"A","B","C"\n"A",0,1.5,2000\n"B",3,0,4\n"C",5,6,0\n',
    "other orders": "id,C,A,B\nB,4,3,0\nC,0,5,6\nA,2000,0,1.5\n",
    "a title and a margin": "Distances\n\n" + "".join(f",{r},,\n" for r in SHEET.split()),
    "an empty diagonal": ",A,B,C\nA,,1.5,2000\nB,3,-,4\nC,5,6\n",
    "R's empty cells": SHEET.replace("A,0", "A,NA"),
    "remarks": 'id,A,B,C,Notes\nA,0,1.5,2000,checked\nB,3,0,4,\nC,5,6,0,"old,\nsee map"\n',
    "ids last": "A;B;C;id\n0;1,5;2000;A\n3;0;4;B\n5;6;0;C\n",
    "decimal commas": ";A;B;C\nA;0;1,5;2.000\nB;3;0;4\nC;5;6;0\n",
    "quotes": ',A,B,C\n"A","0","1.5","2,000"\nB, 3, 0, 4\nC,5,6,0\n',
    "tabs in utf-16": SHEET.replace(",", "\t").encode("utf-16"),
    "ids along the top": "A,B,C\n0,1.5,2e3\n3,0,4\n5,6,0\n",
    "ids down the side": "A,0,1.5,2000\nB,3,0,4\nC,5,6,0\n",
    "bare numbers": "0,1.5,2000\n3,0,4\n5,6,0\n",
    "spaces": " 0  1.5 2000\n 3  0   4\n 5  6   0\n",
    "pairs": PAIRS,
    "pairs by other names": PAIRS.replace("from,to,value", "Road\nOrigin,Destination,Length"),
}
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("form", SAVED)
def test_a_matrix_as_people_save_it(tmp_path, form):
    assert load(folder(tmp_path, SAVED[form])).km.tolist() == KM


def frame(text=SHEET, **options):
    return pd.read_csv(io.StringIO(text), **options)


OBJECTS = {
    "lists": KM,
    "an array": np.asfortranarray(KM),
    "lists with ids": [row.split(",") for row in SHEET.split()],
    "pandas": frame(SAVED["other orders"], index_col=0),
    "pandas without an index": frame(),
    "pandas without ids": pd.DataFrame(KM),
    "pandas' pivot": frame(PAIRS).pivot(index="from", columns="to", values="value"),
    "pandas' pairs": frame(PAIRS).astype({"to": "category"}),
    "polars": pl.read_csv(io.StringIO(SAVED["other orders"])),
    "polars without ids": pl.DataFrame(np.array(KM)),
    "polars' pairs": pl.read_csv(io.StringIO(PAIRS)),
    "rows": frame(PAIRS).to_dict("records"),
    "nested": frame(index_col=0).to_dict("index"),
    "keyed by pairs": frame(PAIRS, index_col=[0, 1])["value"].to_dict(),
}


@pytest.mark.parametrize("schema", [Tour, Bare])
@pytest.mark.parametrize("form", OBJECTS)
def test_a_matrix_as_programs_hold_it(form, schema):
    assert load({"cities": CITIES, "km": OBJECTS[form]}, schema).km.tolist() == KM


@pytest.mark.parametrize("text", [SHEET, PAIRS])
@pytest.mark.parametrize("titles", [("cities", "KM"), ("Sheet1",)])
def test_a_matrix_on_a_sheet(tmp_path, text, titles):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title in titles:
        sheet = book.create_sheet(title)
        for row in ("id A B C" if title == "cities" else text).split():
            sheet.append([float(c) if c[:1].isdigit() else c or None for c in row.split(",")])
    book.save(tmp_path / "tour.xlsx")
    tour = load(tmp_path / "tour.xlsx")
    order = ["ABC".index(city.id) for city in tour.cities]
    assert tour.km.tolist() == np.array(KM)[np.ix_(order, order)].tolist()


def test_a_lone_matrix_brings_its_ids(tmp_path):
    for source in (folder(tmp_path, SHEET) / "km.csv", frame(index_col=0)):
        tour = load(source)
        assert ([city.id for city in tour.cities], tour.km.tolist()) == (list("ABC"), KM)
    assert [city.id for city in load(np.array(KM)).cities] == ["1", "2", "3"]


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,0,1,2\nB,,0,3\nC,,,0\n",
        ",A,B,C\nA\nB,1\nC,2,3\n",
        "0\n1,0\n2,3,0\n",
        "from,to,km\nA,B,1\nC,A,2\nB,C,3\n",
    ],
)
def test_pairs_given_one_way_hold_both_ways(tmp_path, text):
    km = load(folder(tmp_path, text)).km
    assert (km.tolist(), km.dtype) == ([[0, 1, 2], [1, 0, 3], [2, 3, 0]], np.int64)


@pytest.mark.parametrize(
    "text", [",2,1\n1,7,0\n2,0,8\n", "id,1,2\n1,0,7\n2,8,0\n", "1,2\n0,7\n8,0\n", "0,7\n8,0\n"]
)
def test_ids_that_are_numbers(tmp_path, text):
    assert load(folder(tmp_path, text, "12")).km.tolist() == [[0, 7], [8, 0]]


def test_two_tables_and_mapped_pairs(tmp_path):
    (tmp_path / "plants.csv").write_text("id\nA\nQ\n")
    expected = [[1, 2], [3, 4], [5, 6]]
    assert load(folder(tmp_path, ",Q,A\nA,2,1\nB,4,3\nC,6,5\n"), Supply).km.tolist() == expected
    pairs = "Stadt,Werk,x\nA,A,1\nA,Q,2\nB,A,3\nB,Q,4\nC,A,5\nC,Q,6\n"
    columns = {"km.from": "Stadt", "to": "Werk"}
    assert load(folder(tmp_path, pairs), Supply, columns=columns).km.tolist() == expected
    with pytest.raises(tempra.InputError, match="no value from 'A' to 'A'"):
        load(folder(tmp_path, pairs.replace("A,A,1\n", "")), Supply, columns=columns)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SHEET.replace("\nB,", "\nb,"), "row 3: it names 'b'.*only in letter case"),
        (SHEET.replace("\nB,", "\nA,"), "row 3: the id 'A' appears twice"),
        (SHEET.replace("3,", "far,"), "row 3: the cell under 'A' is 'far', not a finite"),
        (SHEET.replace("3,", "1e999,"), "row 3: the cell under 'A' is '1e999'"),
        (SHEET.replace("3,", ","), "no value from 'B' to 'A'. Give every pair both ways"),
        (SHEET.replace("0,4", "0,4,9"), "row 3: 4 values under 3 columns"),
        (SHEET.replace("C,5,6,0\n", ""), "no row for 'C'"),
        (";A;B;C\nA;0;1.500;2\nB;3;0;4\nC;5;6;0\n", "row 2: .*'1.500', which may mean 1500"),
        ("0,1\n1,0\n", "has 2 rows, but cities has 3"),
        (PAIRS + "A,B,2\n", "row 8: a second, different value from 'A' to 'B'"),
        (PAIRS + "A,Z,2\n", "row 8: it names 'Z', which is no id in cities"),
        (PAIRS + ",A,2\n", "row 8: 'from' is empty"),
        ("from,to\nA,B\n", "'value' is missing"),
        ("", "empty"),
    ],
)
def test_a_bad_matrix_names_the_row_and_the_cause(tmp_path, text, words):
    with pytest.raises(tempra.InputError, match=words):
        load(folder(tmp_path, text))


@pytest.mark.parametrize("form", ["csv", "frame", "pairs"])
def test_a_larger_matrix_with_numbers_for_ids(tmp_path, form):
    km = np.random.default_rng(0).integers(1000, 9999, (99, 99))
    source = labelled = pd.DataFrame(km, range(1, 100), range(1, 100))
    if form == "csv":
        labelled.to_csv(source := tmp_path / "km.csv")
    elif form == "pairs":
        source = labelled.stack().rename_axis(["from", "to"]).reset_index(name="km")
    assert (load(source).km == km).all()


@settings(max_examples=200)
@given(
    st.sampled_from(list(SAVED.values())),
    st.integers(0, 50),
    st.integers(0, 9),
    st.text(',;\n "-.A1e\t', max_size=4),
    st.sampled_from([Tour, Bare]),
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_damaged_matrix_is_read_or_refused(tmp_path, content, at, cut, junk, schema):
    whole = content.encode() if isinstance(content, str) else content
    path = folder(tmp_path, whole[:at] + junk.encode() + whole[at + cut :])
    for source in (path, path / "km.csv"):
        try:
            assert np.isfinite(load(source, schema).km).all()
        except tempra.InputError as error:
            assert tmp_path.name in str(error)
