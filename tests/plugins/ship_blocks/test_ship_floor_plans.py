import itertools
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_pdf import RendererPdf

import tempra
from plugins.ship_blocks.oracle import PROBLEM, load, solve, yard
from tempra_plugins.ship_blocks import _floor_plans
from tempra_plugins.ship_blocks._labels import SMALLEST, Rectangle, labels_for


@pytest.fixture
def pages_of(tmp_path, monkeypatch):
    """What is written on each page of an instance's PDF; the title comes first."""
    written, draw_text = {}, RendererPdf.draw_text

    def record(renderer, context, x, y, text, *more):
        written.setdefault(renderer, []).append(text)
        draw_text(renderer, context, x, y, text, *more)

    def pages(instance):
        solve(instance, "blf").save(tmp_path / "plans.pdf")
        content = (tmp_path / "plans.pdf").read_bytes()
        assert len(re.findall(rb"/Type /Page\b", content)) == len(written)
        return list(written.values())

    monkeypatch.setattr(RendererPdf, "draw_text", record)
    return pages


def test_each_arrival_has_a_page_that_labels_and_lists_what_stands(pages_of):
    blocks = [(3, 2, 1, {"id": "$a_b$"}), (1, 1, 1, {"id": "b"}), (1, 1, 1, {"id": "c"})]
    raw = yard([(3, 1), (3, 1), (1, 1)], *blocks, (1, 3, 1, {"id": "d", "place": "P2"}))
    for block in raw["blocks"][:3]:
        block["place"] = "P1"
    found = {
        page[0]: [page.count(name) for name in ("$a_b$", "b", "c", "d")] for page in pages_of(raw)
    }
    assert found == {
        "Place P1, time 0": [2, 2, 0, 0],
        "Place P1, time 1": [2, 0, 2, 0],
        "Place P2, time 0": [0, 0, 0, 2],
    }


def test_the_list_goes_by_letters_and_then_by_numbers(pages_of):
    names = ["BHD9", "bhd10", "BHD100", "DK2"]
    (page,) = pages_of(yard([(4, 1)], *((1, 1, 1, {"id": name}) for name in reversed(names))))
    assert [text for text in page[page.index("block") :] if text in names] == names


def test_the_pages_show_the_chosen_dates(pages_of):
    raw = yard([(1, 1)], (2, 1, 1, {"release": "2026-03-06", "due": "2026-03-06"}))
    first, second = pages_of(load(raw, working_days="Mon-Fri", plan_times="2026-03-07,2026-03-10"))
    assert (first[0], second[0]) == ("Place P1, Mon 2026-03-09", "Place P1, Tue 2026-03-10")
    assert first[-8:] == [
        "start",
        "2026-03-06",
        "end",
        "2026-03-09",
        "due",
        "2026-03-06",
        "late",
        "1",
    ]


def test_a_large_yard_has_fewer_pages_that_still_show_every_block(pages_of, monkeypatch):
    monkeypatch.setattr(_floor_plans, "_MOST_DRAWN", 10)
    raw = tempra.generate(PROBLEM, {"n": 24})[0].model_dump()
    for block in raw["blocks"]:
        block |= {"id": f"B{block['id']}", "predecessors": ""}
    with pytest.warns(UserWarning, match="only enough pages.*plan_times"):
        pages = pages_of(raw)
    assert len(pages) < len({(row["place"], row["start"]) for row in solve(raw, "blf").table()})
    assert {block["id"] for block in raw["blocks"]} <= set(itertools.chain(*pages))


def test_letters_that_no_font_has_still_tell_blocks_apart(pages_of):
    with pytest.warns(UserWarning, match="no installed font"):
        (page,) = pages_of(yard([(1, 1)], (1, 1, 1, {"id": "K\U000e0fff"})))
    assert "K<E0FFF>" in page


def test_a_yard_without_blocks_has_one_page(pages_of):
    assert len(pages_of(yard([(1, 1)]))) == 1


@given(st.lists(st.tuples(st.integers(1, 90), st.integers(1, 90), st.integers(1, 9)), max_size=12))
def test_labels_are_legible_and_apart(shapes):
    edges = [0, *itertools.accumulate(width for width, *_ in shapes)]
    blocks = [Rectangle(x, x + w, 0, h) for x, (w, h, _) in zip(edges, shapes, strict=False)]
    labels = labels_for([f"H1-{'W' * n}" for *_, n in shapes], blocks, Rectangle(0, 1100, 0, 500))
    for label, block in zip(labels, blocks, strict=True):
        left, right, bottom, top = label.extent
        spare = left - block.left, block.right - right, bottom - block.bottom, block.top - top
        assert label.size >= SMALLEST
        assert label.is_outside or min(spare) > -1e-9
    for a, b in itertools.combinations([label.extent for label in labels], 2):
        assert max(a.left - b.right, b.left - a.right, a.bottom - b.top, b.bottom - a.top) > -1e-9
