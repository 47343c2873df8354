"""Runs the code in the docs.

A `python` block is run, with the page's earlier blocks in scope. `file=NAME` saves a block instead,
and `excerpt=PATH` requires it to stand in that file. In a `console` block, each `$ tempra` line is
run and must print the lines after it, in which `...` stands for anything.
"""

import re
import runpy
import shlex
import sys
import types
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"^```(\w+)(?: (file|excerpt|append)=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL
)


def name_of(page):
    return str(page.relative_to(ROOT))


def run_console(cli, text):
    for command, expected in re.findall(r"^\$ tempra (.*)\n((?:[^$].*\n)*)", text, re.MULTILINE):
        outcome = cli(*shlex.split(command))
        assert outcome.status == 0, outcome.err
        pattern = ".*".join(re.escape(part.strip("\n")) for part in expected.split("..."))
        assert re.search(pattern, outcome.out, re.DOTALL), outcome.out


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(python|console)", p.read_text())], ids=name_of
)
def test_the_code_of_a_page_runs(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    module = types.ModuleType("docs_page")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    for language, mode, path, text in BLOCK.findall(page.read_text()):
        if mode == "file":
            (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / path).write_text(text)
        elif mode == "excerpt":
            assert text in (ROOT / path).read_text()
        elif mode == "append":
            continue  # test_tutorial.py follows these, with the page's `sh` blocks
        elif language == "python":
            exec(compile(text, name_of(page), "exec"), vars(module))  # noqa: S102
        elif language == "console":
            run_console(cli, text)


def prose_of(page):
    return BLOCK.sub("", page.read_text())


def links_of(page):
    """Each local link or picture, as a path and an anchor."""
    found = re.findall(r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)', prose_of(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in links_of(page):
        assert path.exists()
        assert not anchor or anchor in anchors_of(path), f"{path.name}#{anchor}"


def test_the_readme_links_every_page():
    readme, *others = PAGES
    assert set(others) - {path for path, _ in links_of(readme)} == set()


def test_the_reference_is_current():
    generated = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["reference"]()
    assert (ROOT / "docs" / "reference.md").read_text() == generated, "run: make reference"
