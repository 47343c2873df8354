"""Whatever is done to a file, the answer is a checked result or an error that names the file.

Runs are interpreted, so that an index out of bounds raises.
"""

import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tempra
from plugins import forms
from tempra import toolkit

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ODD_VALUES = [
    *(0, 1, -1, 0.5, 1e-9, 5e-324, 999_999, 2**31, 10**12, 2**53, 2**63, 10**30, 1e308),
    *(float("nan"), float("inf"), None, True, "", "x", "1", "A", "B", "25:10", "1,5", [], {}),
]
JUNK = [
    b"",
    b"0",
    b"9" * 25,
    b"-",
    b",",
    b";",
    b'"',
    b"\n",
    b" ",
    b".",
    b":",
    b"\0",
    b"\xff",
    b"e9",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(JUNK)), min_size=1, max_size=3
)


def solve_or_refuse(name, path, given_settings=None):
    try:
        instance = toolkit.load_instance(forms.PROBLEMS[name], path, given_settings)
    except tempra.InputError as error:
        assert path.name in str(error)
        return
    if name == "bus-stop" and instance.steps * instance.road_length * instance.replications > 1e5:
        return  # valid, and minutes of interpreted traffic
    try:
        result = tempra.solve(name, instance, iterations=3, time=0.05, compile=False)
    except tempra.InputError as error:  # a model looks at these only when it is laid out
        assert instance.keep or instance.change_cost or instance.previous is not None, error
        return
    # A model that finds nothing legal still gives the least broken solution.
    assert result.feasible == (result.solution is not None and "violations" not in result.metrics)


def damaged(content, edits):
    for place, cut, junk in edits:
        at = int(place * len(content))
        content = content[:at] + junk + content[at + cut :]
    return content


@pytest.mark.parametrize("name", forms.PROBLEMS)
@settings(max_examples=25)
@given(data=st.data())
def test_odd_values_and_rows(tmp_path, name, data):
    tables, values = forms.example(name)
    setting_names = [key for key in forms.PROBLEMS[name].schema.model_fields if key not in tables]
    target = data.draw(st.sampled_from([*tables, *tables, *setting_names[:1]]))
    value = data.draw(st.sampled_from(ODD_VALUES))
    if target in tables:
        rows = tables[target]
        column = data.draw(
            st.sampled_from(range(len(rows[0])) if forms.is_matrix(rows) else list(rows[0]))
        )
        for row in data.draw(st.sampled_from([rows[:1], rows[-1:], rows])):
            row[column] = value
        del rows[data.draw(st.sampled_from([len(rows), 2, 1, 0])) :]
    else:
        values[data.draw(st.sampled_from(setting_names))] = value
    solve_or_refuse(name, forms.write_json(tmp_path / "odd.json", tables, values))


@pytest.mark.parametrize("name", forms.PROBLEMS)
@settings(max_examples=10)
@given(data=st.data(), edits=EDITS)
def test_a_damaged_file_in_a_folder(tmp_path, name, data, edits):
    folder = forms.write_folder(tmp_path / "folder", *forms.example(name))
    file = data.draw(st.sampled_from(sorted(folder.iterdir())))
    file.write_bytes(damaged(file.read_bytes(), edits))
    solve_or_refuse(name, folder)


@pytest.mark.parametrize(("name", "file"), forms.PUBLIC)
@settings(max_examples=25)
@given(edits=EDITS)
def test_a_damaged_public_format(tmp_path, name, file, edits):
    (tmp_path / file).write_bytes(damaged(forms.PUBLIC[name, file].encode(), edits))
    solve_or_refuse(name, tmp_path / file, forms.PUBLIC_SETTINGS.get(file))


def damage_archive(path, parts, member, edits):
    """One of the parts or, for no member, the packed bytes."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), damaged(content, edits * (name == member)))
    path.write_bytes(damaged(path.read_bytes(), edits * (member is None)))
    return path


@settings(max_examples=60)
@given(member=st.sampled_from([*forms.FEED, None]), edits=EDITS)
def test_a_damaged_gtfs_feed(tmp_path, member, edits):
    parts = {name: text.encode() for name, text in forms.FEED.items()}
    path = damage_archive(tmp_path / "feed.zip", parts, member, edits)
    solve_or_refuse("bus-driver", path, forms.PUBLIC_SETTINGS["feed"])


@given(
    member=st.sampled_from(["xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", None]), edits=EDITS
)
def test_a_damaged_workbook(tmp_path, member, edits):
    path = forms.write_workbook(tmp_path / "book.xlsx", *forms.example("resource-release"))
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    solve_or_refuse("resource-release", damage_archive(path, parts, member, edits))
