import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tempra
from tempra import toolkit
from tempra_plugins.nurse_roster._check import check

NURSES = toolkit.Registry().problem("nurse-roster")
# The nurse E has a shift's name, and the shift E has an empty last field.
WARD = """# a comment
SECTION_HORIZON
14

SECTION_SHIFTS
E,480,
L,600,E
SECTION_STAFF
E,E=14|L=2,4800,1920,4,2,2,1
SECTION_DAYS_OFF
E,9,10
SECTION_SHIFT_ON_REQUESTS
E,0,L,2
E,4,E,3
SECTION_SHIFT_OFF_REQUESTS
E,1,E,5
SECTION_COVER
0,E,3,100,1
1,E,-0,100,7
"""


def load(folder, text=WARD):
    (folder / "a.txt").write_bytes(text.replace("\n", "\r\n").encode())
    return toolkit.load_instance(NURSES, folder / "a.txt")


def as_roster(line):
    return {"roster": {"E": [None if shift == "-" else shift for shift in line]}}


def test_the_cost_is_cover_and_requests(tmp_path):
    verdict = tempra.verify(NURSES, load(tmp_path), as_roster("EEEL----------"))
    assert verdict.objective == 2 * 100 + 7 + 2 + 3 + 5


@pytest.mark.parametrize(
    ("line", "broken"),
    [
        ("E--EEEL-------", {}),  # a short run on the first day
        ("-EEEE--------E", {}),  # a short rest on the first day, and a short run on the last
        ("EEEE----EEE---", {"availability": 2}),
        ("EELE----------", {"succession": 1}),
        ("LLLL----------", {"shift_limit": 2}),
        ("EEE-----------", {"working_time": 480}),
        ("EEEEEEE-------", {"run_lengths": 3}),
        ("EEEE---E------", {"run_lengths": 1}),
        ("EE-EE---------", {"run_lengths": 1}),
        ("EE--EE-------E", {"weekends": 1}),  # one day of each
    ],
)
def test_each_rule_says_how_far_it_is_broken(tmp_path, line, broken):
    ward = load(tmp_path)
    terms = tempra.verify(NURSES, ward, as_roster(line)).metrics["terms"]
    hard = {n: total for n, total in terms.items() if total and not n.startswith(("cov", "req"))}
    assert hard == broken
    assert check(ward, as_roster(line)).feasible == (not broken)


@settings(max_examples=150)
@given(
    runs=st.lists(st.sampled_from(["EE", "EL", "E", "L", "-", "--", "--", "---"]), min_size=14),
    days=st.sampled_from([12, 13, 14]),
)
def test_the_terms_agree_with_the_checker(tmp_path, runs, days):
    ward, roster = (
        load(tmp_path, WARD.replace("\n14", f"\n{days}")),
        as_roster("".join(runs)[:days]),
    )
    by_terms, by_hand = tempra.verify(NURSES, ward, roster), check(ward, roster)
    assert by_hand.feasible == (not any("is broken" in fault for fault in by_terms.violations))
    if by_hand.feasible:
        assert by_hand.objective == sum(by_terms.metrics["terms"].values())


def test_the_search_equals_brute_force(tmp_path):
    ward = load(tmp_path, WARD.replace("\n14", "\n7").replace("E,9,10", "E,"))
    verdicts = (check(ward, as_roster(line)) for line in itertools.product("EL-", repeat=7))
    best = min(verdict.objective for verdict in verdicts if verdict.feasible)
    assert tempra.solve(NURSES, ward, iterations=3000, compile=False).objective == best


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("E,9,10", "E,9,14", "row 11: day is 14, but the days are 0 to 13"),
        ("E,4,E,3", "E,4,N,3", "row 14: shift is 'N'"),
        ("E,1,E,5", "L,1,E,5", "row 16: nurse is 'L'"),
        ("L,600,E", "L,600,E|N", "row 7: not_followed_by has 'N'"),
        ("L=2", "L2", "row 9: 'L2' is not SHIFT=COUNT"),
        ("L=2", "E=2", "row 9: a second row for 'E' and shift 'E'"),
        (",4,2,2,1", ",4,2,2", "row 9: it has 7 fields"),
        ("4800,1920", "1920,4800", "row 9: min_minutes is 4800"),
        ("1,E,-0", "0,E,1", "row 19: a second row for day 0"),
        ("SECTION_COVER", "SECTION_SKILLS", "row 17: unknown section 'SECTION_SKILLS'"),
        ("SECTION_HORIZON\n14", "", "it has no SECTION_HORIZON"),
    ],
)
def test_a_fault_names_its_row(tmp_path, old, new, words):
    with pytest.raises(tempra.InputError, match=f"a.txt.*{words}"):
        load(tmp_path, WARD.replace(old, new))


def test_a_real_file_is_read_whole(shared_data):
    ward = toolkit.load_instance(NURSES, shared_data / "nurse-roster" / "Instance3.txt")
    sizes = ward.days, len(ward.staff), len(ward.limits), len(ward.days_off), len(ward.cover)
    assert sizes == (14, 20, 60, 20, 42)
