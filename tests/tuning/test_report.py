import base64
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import tempra_tuning
from tuning.helpers import TOY, read_csv

NAMES = ["<script>alert(1)</script>", "=1+1", r"$a_b$ & 5% \input{x}", "[red]\x1b[2J_"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8").partition("<body>")[2])

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data

    def figures(self):
        assert all(source.startswith("data:image/svg+xml;base64,") for source in self.sources)
        pictures = (base64.b64decode(source.partition(",")[2]) for source in self.sources)
        return ["".join(ElementTree.fromstring(svg).itertext()) for svg in pictures]


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    variants = [{"name": "offset", "label": n, "params": {"by": k}} for k, n in enumerate(NAMES)]
    return tempra_tuning.compare(
        problems=["low", "high"],
        algorithms=[*variants, "flaky", "prove"],
        count=6,
        seeds=2,
        out=tmp_path_factory.mktemp("report"),
        plugins=[TOY],
    )


def test_the_page_opens_on_the_verdict_and_needs_no_other_file(comparison):
    page = Page(comparison.out / "report.html")
    parts = [comparison.verdict, "Critical-difference", "Convergence", "Performance profile"]
    places = [page.text.index(part) for part in [*parts, "Time to target", "does not apply"]]
    assert places == sorted(places)
    assert len(page.figures()) == 4


def test_names_stay_text_in_the_page_and_its_figures(comparison):
    page = Page(comparison.out / "report.html")
    assert not page.tags & {"script", "b"}
    assert "<b>odd</b> seed" in page.text
    for text in (page.text, *page.figures()):
        assert all(name in text for name in NAMES[:3])
        assert "mathdefault" not in text


def test_names_stay_text_in_csv_latex_and_the_terminal(comparison, cli, no_pages):
    assert "'=1+1" in {row["algorithm"] for row in read_csv(comparison.out / "results.csv")}
    latex = (comparison.out / "results.tex").read_text()
    assert r"\$a\_b\$ \& 5\% \textbackslash{}input\{x\}" in latex
    rows = [line for line in latex.splitlines() if line.endswith(r"\\")]
    assert [len(re.findall(r"(?<!\\)&", row)) for row in rows] == [6] * 4

    page = (comparison.out / "report.html").read_bytes()
    shown = cli("report", comparison.out).out
    (comparison.out / "report.html").write_bytes(page)
    assert r"[red]\x1b[2J_" in shown
    assert "\x1b" not in shown


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("algorithm", ["offset", "nothing"])
def test_one_instance_one_seed_and_all_ties_give_a_page_without_nan(tmp_path, algorithm):
    labels = [f"a={algorithm}", f"b={algorithm}"]
    tempra_tuning.compare(problems="low", algorithms=labels, seeds=1, out=tmp_path, plugins=[TOY])
    page = Page(tmp_path / "report.html")
    assert "No winner" in page.text
    assert not re.search(r"\b(nan|inf|None)\b", " ".join([page.text, *page.figures()]))
