import pytest

import tempra
from plugins.ship_blocks.oracle import PROBLEM, load, solve, yard

PLACES = "id,length,width\nDock A,4,2\nB,2,2\n"
HEADER = "id,duration,length,width,place,predecessors,rotatable\n"


def folder(path, rows):
    (path / "places.csv").write_text(PLACES)
    (path / "blocks.csv").write_text(HEADER + "\n".join(rows))
    return path


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["a,1,1,1,,c", "b,1,1,1,,a", "c,1,1,1,,b"], ["row 2", "cycle: a -> b -> c -> a"]),
        (["a,1,1,1,,a"], ["cycle: a -> a"]),
        (["keel,1,1,1", "b,1,1,1,,kel"], ["row 3", "predecessors has 'kel'", "'keel'"]),
        (["a,1,1,1,Dock C"], ["row 2", "place has 'Dock C'", "'Dock A'"]),
        (["a,1,3,3"], ["row 2", "block 'a' (3 x 3) fits nowhere"]),
        (["a,1,3,1,B"], ["fits nowhere", "'B' (2 x 2)"]),
        (["a,1,1,3,,,no"], ["fits nowhere", "may not turn"]),
        (["a,-1,1,1"], ["row 2", "duration"]),
        (["a,1,nan,1"], ["row 2", "length"]),
        (["a,1e9,1,1", "b,1e9,1,1"], ["larger unit"]),
    ],
)
def test_bad_input_is_named(cli, tmp_path, rows, words):
    outcome = cli("solve", "ship-blocks", folder(tmp_path, rows))
    assert outcome.status == 2
    for word in words:
        assert word in " ".join(outcome.err.split())


def test_lists_of_ids_take_any_usual_separator(tmp_path):
    rows = ["007,1,1,1,Dock A", "b,1,1,1,B;Dock A,007", 'c,1,1,1,,"007, b"', "d,1,1,1,B,b c"]
    instance = load(folder(tmp_path, rows))
    assert instance.predecessor_rows() == [[], [0], [0, 1], [1, 2]]
    assert instance.allowed_places() == [[0], [1, 0], [0, 1], [1]]


@pytest.mark.parametrize(
    ("cell", "rows"),
    [
        ('"[1, 2]"', [0, 1]),
        ('"[""1"",""a, b""]"', [0, 2]),
        ("\"['a, b', '2']\"", [2, 1]),
        ("[]", []),
        ("-", []),
        ("2.0", [1]),
        ("1.0", [3]),
        ("[x]", [4]),
    ],
)
def test_a_cell_may_be_written_as_programs_write_it(tmp_path, cell, rows):
    others = [f"{name},1,1,1" for name in ("1", "2", '"a, b"', "1.0", "[x]")]
    assert load(folder(tmp_path, [*others, f"z,1,1,1,,{cell}"])).predecessor_rows()[-1] == rows


def test_a_column_under_another_name_is_not_ignored_in_silence():
    with pytest.warns(UserWarning, match="can_rotate.*rotatable"):
        load(yard([(1, 1)], (1, 1, 1, {"can_rotate": False})))


def test_a_strip_is_read_as_a_yard(tmp_path):
    (tmp_path / "strip.txt").write_text("2 \r\n5 4\r\n2 4\r\n3 1\r\n")
    instance = load(tmp_path / "strip.txt")
    assert [(place.length, place.width) for place in instance.places] == [(5, 1)]
    assert [(b.length, b.width, b.duration) for b in instance.blocks] == [(2, 1, 4), (3, 1, 1)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3\n5 4\n2 4\n", "announces 3"),
        ("1\n5 4\n2\n", "rectangle 1"),
        ("1 2 3\n", "starts with"),
        ("1\n5 4\n6 1\n", "fits nowhere"),
    ],
)
def test_a_damaged_strip_is_refused(tmp_path, text, words):
    (tmp_path / "strip.txt").write_text(text)
    with pytest.raises(tempra.InputError, match=words):
        load(tmp_path / "strip.txt")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, None),
        ({"x": 1}, "overlap"),
        ({"x": 2.499}, "closer than the clearance"),
        ({"x": 0, "start": 3}, None),
        ({"x": 4.001}, "sticks out"),
        ({"y": -0.5}, "sticks out"),
        ({"place": "P2"}, "may not go on"),
        ({"place": "nowhere"}, "may not go on"),
        ({"rotated": True}, "may not be turned"),
        ({"start": 1.5}, "before its release"),
        ({"start": 0.5}, "before its predecessor '2'"),
        ({"id": "1"}, "'3' is missing"),
        ({"x": 1e300}, "solution.blocks.2.x"),
    ],
)
def test_the_checker_sees_each_fault(change, words):
    rules = {"place": "P1", "rotatable": False, "release": 2, "predecessors": "2"}
    raw = yard([(6, 2), (6, 2)], (3, 2, 2), (1, 1, 1), (1, 2, 1, rules), clearance=0.5)
    spot = {"place": "P1", "x": 0, "y": 0, "start": 0, "rotated": False}
    last = spot | {"id": "3", "x": 2.5, "start": 2} | change
    solution = {"blocks": [spot | {"id": "1"}, spot | {"id": "2", "place": "P2"}, last]}
    violations = tempra.verify(PROBLEM, raw, solution).violations
    assert words in " ".join(violations) if words else not violations


def test_the_generator_keeps_to_its_ranges():
    (instance,) = tempra.generate(PROBLEM, {"n": 1000, "assigned": 0.25})
    for column, ends in (("length", (8, 24)), ("width", (6, 16)), ("duration", (4, 25))):
        values = [getattr(block, column) for block in instance.blocks]
        assert (min(values), max(values)) == ends
    assert sum(bool(b.predecessors) for b in instance.blocks) == pytest.approx(400, abs=50)
    assert sum(bool(b.place) for b in instance.blocks) == pytest.approx(250, abs=50)


def test_the_plot_shows_the_floors_at_the_chosen_times(cli, tmp_path):
    options = ["-a", "blf", "--no-compile", "--with", "plan_times=2,17.5"]
    files = ["--plot", tmp_path / "yard.svg", "--out", tmp_path / "yard.csv"]
    assert cli("solve", "ship-blocks", *options, *files).status == 0
    drawn = (tmp_path / "yard.svg").read_text()
    assert [drawn.count(text) for text in ("time 2 ", "time 17.5", "place 2")] == [2, 2, 1]
    lines = (tmp_path / "yard.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines[0] == "id,place,x,y,start,rotated,end,x_size,y_size"
    assert lines[-1].startswith("13,1,0,0,18,")


def test_a_yard_without_blocks_can_be_drawn():
    from matplotlib.figure import Figure

    figure, raw = Figure(), yard([(1, 1)])
    PROBLEM.picture(load(raw), solve(raw).solution, figure)
    assert len(figure.axes) == 2
