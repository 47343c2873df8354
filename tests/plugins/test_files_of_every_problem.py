"""What holds for the input and output of all the bundled problems."""

import csv
import json
import re
import warnings
import zipfile

import pytest

import tempra
from plugins import forms
from tempra import toolkit

WITH_TABLES = [
    name
    for name in forms.PROBLEMS
    if not all(map(forms.is_matrix, forms.example(name)[0].values()))
]
MARKUP = ["[red]x", "=1+1", "$a_b_c$", "<b>"]
NAMING_COLUMNS = (
    *(
        "id",
        "job",
        "place",
        "predecessors",
        "from",
        "to",
        "origin",
        "destination",
        "nurse",
        "u",
        "v",
    ),
)


def load(name, source, settings=None):
    return toolkit.load_instance(forms.PROBLEMS[name], source, settings).model_dump(mode="json")


def as_a_german_excel_saves_it(rows):
    if forms.is_matrix(rows):
        return "".join(";".join(map(str, row)) + "\r\n" for row in rows).encode("utf-16")
    header, *body = forms.grid(rows)
    # Machines and resources are named by their columns, so their letter case stays.
    words = [
        c if re.fullmatch(r"m\d+|crew|crane", c) else c.replace("_", " ").title() for c in header
    ]
    cells = (["" if c is None else str(c).replace(".", ",") for c in row] for row in body)
    lines = [["Übersicht"], [], [*words, ""], *cells, [""] * len(header)]
    return "".join(";".join(line) + "\r\n" for line in lines).encode("utf-16")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", forms.PROBLEMS)
def test_every_form_gives_the_same_instance(tmp_path, name):
    tables, settings = forms.example(name)
    expected = load(name, forms.write_json(tmp_path / "a.json", tables, settings))
    assert load(name, forms.write_workbook(tmp_path / "a.xlsx", tables, settings)) == expected
    folder = forms.write_folder(tmp_path / "folder", tables, settings)
    assert load(name, folder) == expected
    for table, rows in tables.items():
        (folder / f"{table}.csv").write_bytes(as_a_german_excel_saves_it(rows))
        if len(tables) == 1:
            assert load(name, folder / f"{table}.csv", settings) == expected
    assert load(name, folder) == expected


@pytest.mark.parametrize("name", forms.PROBLEMS)
def test_a_spreadsheet_of_another_kind_is_named_as_one(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("content.xml", "<document/>")
    with pytest.raises(tempra.InputError, match=r"Save it as \.xlsx or CSV"):
        load(name, tmp_path / "a.ods")


# A list of times is a flow shop of one machine, and the two-agent table is resource-release's.
# Machines may be called x, y or duration, and a layout's distances are enough for a tour.
# A sheet of setups, with `from` and `to`, is a graph.
SAME_SHAPE = {
    *(("completion-variance", "flow-shop"), ("two-agent", "resource-release")),
    *(("tsp", "flow-shop"), ("qap", "tsp"), ("job-shop", "flow-shop"), ("job-shop", "max-cut")),
    *(("bus-driver-austria", "bus-driver"), ("bus-driver-austria", "max-cut")),
}


@pytest.mark.parametrize("owner", forms.PROBLEMS)
def test_a_file_for_another_problem_never_passes_in_silence(tmp_path, owner):
    example = forms.example(owner)
    paths = [
        forms.write_json(tmp_path / "a.json", *example),
        forms.write_folder(tmp_path / "folder", *example),
        forms.write_workbook(tmp_path / "a.xlsx", *example),
    ]
    for (name, file), text in forms.PUBLIC.items():
        if name == owner:
            paths.append(tmp_path / file)
            paths[-1].write_text(text)
    for other in forms.PROBLEMS:
        for path in paths if other != owner and (owner, other) not in SAME_SHAPE else ():
            with warnings.catch_warnings(record=True) as doubts:
                warnings.simplefilter("always")
                try:
                    load(other, path)
                except tempra.InputError as error:
                    assert path.name in str(error)
                else:
                    assert other == "completion-variance"  # whose columns most tables have
                    assert "columns not used" in str(doubts[0].message)


def _negative_number(rows):
    numeric = [key for key, cell in rows[0].items() if type(cell) in (int, float)]
    rows[1][next(iter(numeric), "start")] = -(10**13) if "x" in numeric else -1000


FAULTS = {
    "row 3.*repeats": lambda rows: rows[1].update(id=rows[0]["id"]),
    "row 3.*-1000": _negative_number,
    "'id' is missing.*'idd'": lambda rows: [row.update(idd=row.pop("id")) for row in rows],
}


@pytest.mark.parametrize("words", FAULTS)
@pytest.mark.parametrize("name", WITH_TABLES)
def test_a_fault_exits_with_2_and_names_its_place(cli, tmp_path, name, words):
    tables, settings = forms.example(name)
    table, rows = next(iter(tables.items()))
    if name == "max-cut" and "1000" in words:
        pytest.skip("a vertex has no number")
    FAULTS[words](rows)
    outcome = cli("solve", name, forms.write_folder(tmp_path, tables, settings))
    assert outcome.status == 2
    assert re.search(f"{table}.csv.*{words}", outcome.err)


@pytest.mark.parametrize("name", WITH_TABLES)
def test_ids_stay_text(cli, tmp_path, name):
    tables, settings = forms.example(name)
    named = [rows for rows in tables.values() if not forms.is_matrix(rows)]
    listed = tables.get("staff") or tables.get("tasks") or tables.get("legs")
    listed = listed or [rows for rows in named if "id" in rows[0]][-1]
    renamed = {row["id"]: text for row, text in zip(listed, MARKUP, strict=False)}
    for row in (row for rows in named for row in rows):
        row |= {c: renamed[row[c]] for c in NAMING_COLUMNS if row.get(c) in renamed}
        if ", " in row.get("predecessors", ""):
            row["predecessors"] = ", ".join(
                renamed.get(n, n) for n in row["predecessors"].split(", ")
            )
    settings.pop("depot", None)  # it is the first place, whatever its name
    path = forms.write_json(tmp_path / "marked.json", tables, settings)
    files = [tmp_path / f"out.{suffix}" for suffix in ("json", "csv", "svg")]
    options = ["--out", files[0], "--out", files[1], "--plot", files[2]]
    outcome = cli("solve", name, path, "--iterations", 1, "--time", 0.2, "--no-compile", *options)
    assert outcome.status in ((0, 1) if name == "nurse-roster" else (0,))  # it starts illegal
    solution = json.loads(files[0].read_text())["solution"]
    shown = [text for text in renamed.values() if json.dumps(text) in json.dumps(solution)]
    # Routes leave out the depot, and a cut names one side.
    assert len(shown) >= {"cvrp": len(renamed) - 1, "max-cut": 1}.get(name, len(renamed))
    assert " ".join(solution.get("sequence", ())) in outcome.out
    with files[1].open(newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert any("=1+1" in cell for cell in cells)
    assert not any(cell.startswith("=") for cell in cells)
    picture = files[2].read_text()
    assert "<b>" not in re.sub(r"<!--.*?-->", "", picture)
    # Read as a formula, the double subscript would have stopped the drawing.
    assert "Oblique" not in picture


def test_gtfs_trips_of_an_unknown_service_are_not_dropped_in_silence(tmp_path):
    for name, text in forms.FEED.items():
        (tmp_path / name).write_text(text.replace("r,work,f,", "r,Work,f,"))
    with pytest.warns(UserWarning, match="1 trips whose service_id is in no calendar.*'Work'"):
        load("bus-driver", tmp_path, forms.PUBLIC_SETTINGS["feed"])
