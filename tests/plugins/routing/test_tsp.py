import itertools
import math

import numpy as np
import pytest

import tempra
from tempra import toolkit

TSP = toolkit.Registry().problem("tsp")
POINTS = [(10, 20, 5), (13.5, 24, -7), (350, 2.25, 40), (71, -18, 3), (12, 90.5, 61), (200, 7, 0)]


def write(folder, text):
    (folder / "a.tsp").write_text(text)
    return folder / "a.tsp"


def with_points(kind, points, more=""):
    rows = "".join(f"{n} {' '.join(map(str, point))}\n" for n, point in enumerate(points, 1))
    return f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{rows}{more}"


def with_matrix(layout, n, numbers):
    return (
        f"DIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\n"
    )


def length(source, order, **settings):
    """By the checker, and the term must agree."""
    verdict = tempra.verify(TSP, source, {"sequence": list(order)}, settings=settings)
    assert verdict.objective == pytest.approx(verdict.metrics["terms"]["length"])
    return verdict.objective


def nint(number):
    return int(number + 0.5)


def att(apart):
    exact = math.hypot(*apart) / math.sqrt(10)
    return nint(exact) + (nint(exact) < exact)


def xray(apart, speeds):
    turn = min(apart[0], abs(apart[0] - 360))
    return nint(
        100 * max(way / speed for way, speed in zip((turn, *apart[1:]), speeds, strict=True))
    )


# As TSPLIB's documentation words them.
DEFINITIONS = {
    "EUC_2D": lambda apart: nint(math.hypot(*apart)),
    "EUC_3D": lambda apart: nint(math.hypot(*apart)),
    "CEIL_2D": lambda apart: math.ceil(math.hypot(*apart)),
    "MAN_2D": lambda apart: nint(sum(apart)),
    "MAN_3D": lambda apart: nint(sum(apart)),
    "MAX_2D": lambda apart: max(map(nint, apart)),
    "MAX_3D": lambda apart: max(map(nint, apart)),
    "ATT": att,
    "XRAY1": lambda apart: xray(apart, (1, 1, 1)),
    "XRAY2": lambda apart: xray(apart, (1.25, 1.5, 1.15)),
}


@pytest.mark.parametrize("kind", DEFINITIONS)
def test_each_distance_type_is_as_defined(tmp_path, kind):
    size = 3 if kind.endswith(("3D", "1", "2")) else 2
    for pair in itertools.combinations([point[:size] for point in POINTS], 2):
        expected = DEFINITIONS[kind]([abs(a - b) for a, b in zip(*pair, strict=True)])
        assert length(write(tmp_path, with_points(kind, pair)), "12") == 2 * expected


@pytest.mark.parametrize(
    ("first", "second", "degrees"),
    [
        ((0, 0), (0, 10.30), 10.5),
        ((0, 0), (0, 10.90), 11.5),  # minutes past 59, and truncated, not rounded
        ((-5.45, 8), (5.45, 8), 11.5),  # truncated towards 0
        ((3, 3), (3, 3), 0),
        ((0, 0), (0, 150.37), 150 + 37 / 60),
    ],
)
def test_geo_is_degrees_and_minutes(tmp_path, first, second, degrees):
    expected = int(6378.388 * 3.141592 * degrees / 180 + 1)
    assert length(write(tmp_path, with_points("GEO", [first, second])), "12") == 2 * expected


def test_geo_takes_pi_as_tsplib_does(tmp_path):
    def km(minutes, pi):
        return int(6378.388 * pi * minutes / 60 / 180 + 1)

    minutes = next(m for m in range(5000, 10_000) if km(m, 3.141592) != km(m, math.pi))
    points = [(0, 0), (0, f"{minutes // 60}.{minutes % 60:02}")]
    assert length(write(tmp_path, with_points("GEO", points)), "12") == 2 * km(minutes, 3.141592)


def test_the_documented_length_of_a_canonical_tour(shared_data):
    assert length(shared_data / "tsp" / "pcb442.tsp", range(1, 443)) == 221_440


MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
LAYOUTS = {
    "FULL_MATRIX": "9999 1 2\n3 1 9999 4 5 2 4 9999 6\n3 5\n6 9999",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_COL": "1\n2\n4\n3\n5\n6",
    "LOWER_COL": "1 2 3 4 5 6e0",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_of_a_matrix(tmp_path, layout):
    path = write(tmp_path, with_matrix(layout, 4, LAYOUTS[layout]))
    assert (toolkit.load_instance(TSP, path).distance == MATRIX).all()


def test_keywords_in_any_order_and_spacing(tmp_path):
    text = (
        "COMMENT : Grötschel: DIMENSION\r\n  node_coord_section :\r\n\t0030 3.0e+00 0\r\n\r\n"
        "0 0 0\r\n7\t3 4E0\r\nCOMMENT:again\r\nEDGE_WEIGHT_TYPE\tEUC_2D \r\n"
        "TYPE : TSP (a remark)\r\nDIMENSION:3"
    )
    (tmp_path / "a.txt").write_bytes(text.encode("cp1252"))
    assert length(tmp_path / "a.txt", [0, 30, 7]) == 12


def test_coordinates_beside_a_matrix_are_only_for_the_picture(tmp_path):
    text = with_matrix("UPPER_ROW", 3, "1 2 4") + "DISPLAY_DATA_SECTION\n2 50 0\n1 0 0\n3 0 70\n"
    assert length(write(tmp_path, text), "123") == 7
    assert [p.x for p in toolkit.load_instance(TSP, tmp_path / "a.tsp").places] == [0, 50, 0]


PAIR = with_points("EUC_2D", [(0, 0), (30, 40)])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PAIR + "FIXED_EDGES_SECTION\n1 2\n-1\n", "row 6: tsp does not support FIXED_EDGES_SEC"),
        (PAIR.replace("EUC_2D", "SPECIAL"), "row 2: unknown EDGE_WEIGHT_TYPE 'SPECIAL'"),
        ("TYPE: SOP\n" + PAIR, "its TYPE is 'SOP'"),
        (PAIR.replace("N: 2", "N: 3"), "has 2 nodes, but DIMENSION is 3"),
        (PAIR + "3 1 1\n", "row 6: NODE_COORD_SECTION has more than the 2"),
        (PAIR.replace("N: 2", "N: 200001"), "the limits are 0 to 200,000"),
        (PAIR.replace("2 30", "1 30"), "row 5: node 1 appears twice"),
        (PAIR.replace("40", "4o"), "row 5: '4o' is not a number"),
        (PAIR.replace("40", "40 7"), "row 5: it should be a node's number and x, y"),
        (PAIR.replace("40", "1e30"), r"row 5: y is 1e\+30"),
        (PAIR + "DIMENSION: 2", "DIMENSION appears twice"),
        (PAIR.replace("EDGE_WEIGHT_TYPE", "NAME"), "it has no EDGE_WEIGHT_TYPE"),
        (with_matrix("UPPER_ROW", 4, "1 2 3"), "is 6 numbers, but there are 3"),
        (with_matrix("DIAGONAL", 2, "1"), "unknown EDGE_WEIGHT_FORMAT 'DIAGONAL'"),
        (with_matrix("UPPER_ROW", 5001, "1"), "the limit is 5,000"),
    ],
)
def test_what_is_refused(tmp_path, text, words):
    with pytest.raises(tempra.InputError, match=f"a.tsp.*{words}"):
        toolkit.load_instance(TSP, write(tmp_path, text))


def test_rounding_to_nothing_gets_a_warning(tmp_path):
    points = np.random.default_rng(0).random((30, 2)).tolist()
    path = write(tmp_path, with_points("EUC_2D", points))
    with pytest.warns(UserWarning, match="of the distances 0.*rounding=exact"):
        toolkit.load_instance(TSP, path)
    exact = sum(map(math.dist, points, points[1:] + points[:1]))
    assert length(path, range(1, 31), rounding="exact") == pytest.approx(exact)


def test_latitude_and_longitude_give_kilometres(tmp_path):
    (tmp_path / "a.csv").write_text("Name,Latitude,Longitude\npole,90,0\nwest,0,-45\neast,0,45\n")
    quarter = 6371.0088 * math.pi / 2
    assert length(tmp_path / "a.csv", ["pole", "west", "east"]) == pytest.approx(3 * quarter)


def test_a_lone_matrix_is_an_instance(tmp_path):
    (tmp_path / "a.csv").write_text(",a,b,c\na,0,1,10\nb,20,0,2\nc,4,40,0\n")
    assert (length(tmp_path / "a.csv", "abc"), length(tmp_path / "a.csv", "cba")) == (7, 70)


@pytest.mark.parametrize(
    ("places", "words"),
    [
        ([{"id": "a", "x": 1, "y": 2}, {"id": "b", "x": 3}], "row 2: 'y' is empty"),
        ([{"id": "a", "lat": 120, "lon": 30}], "lat and lon swapped"),
    ],
)
def test_places_that_cannot_be_measured(places, words):
    with pytest.raises(tempra.InputError, match=words):
        toolkit.load_instance(TSP, {"places": places})


@pytest.mark.parametrize("n", [0, 1, 2, 3, 7])
def test_the_search_equals_brute_force_on_one_way_distances(n):
    matrix = np.random.default_rng(n).integers(1, 100, (n, n))
    best = min(
        sum(matrix[a, b] for a, b in zip(order, order[1:] + order[:1], strict=True) if a != b)
        for order in itertools.permutations(range(n))
    )
    assert tempra.solve(TSP, {"distance": matrix}, iterations=1500, compile=False).objective == best


def test_the_compiled_term_agrees_with_the_checker_on_each_type(tmp_path):
    for kind in ("GEO", *DEFINITIONS):
        size = 3 if kind.endswith(("3D", "1", "2")) else 2
        instance = toolkit.load_instance(
            TSP, write(tmp_path, with_points(kind, [point[:size] for point in POINTS]))
        )
        best = min(length(instance, ("1", *rest)) for rest in itertools.permutations("23456"))
        assert tempra.solve(TSP, instance, iterations=2000).objective == best
