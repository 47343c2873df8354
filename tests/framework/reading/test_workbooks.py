"""Workbooks as other programs write them, made here from the XML up."""

import datetime
import re
import zipfile

import pytest

import tempra
from tempra import toolkit


class Job(tempra.Row):
    id: str
    start: toolkit.Minutes = 0
    due: datetime.date | None = None


class Shop(tempra.Instance):
    jobs: list[Job]


PROBLEM = tempra.Problem("shop", Shop, tempra.permutation(), lambda data, order: 0)
USUAL = (
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
)
STRICT = (
    "http://purl.oclc.org/ooxml/spreadsheetml/main",
    "http://purl.oclc.org/ooxml/officeDocument/relationships",
)
AWAITING = '<calcPr fullCalcOnLoad="1"/>'
pytestmark = pytest.mark.filterwarnings("error")


def text(words):
    return f'<c t="inlineStr"><is><t>{words}</t></is></c>'


def read(path, *rows, spaces=USUAL, flags="", style=0, code="", prefix="", strings="", tail=""):
    main, link = spaces

    def links(**targets):
        return "<Relationships>{}</Relationships>".format(
            "".join(
                f'<Relationship Id="{kind}" Type="{link}/{kind}" Target="{target}"/>'
                for kind, target in targets.items()
            )
        )

    header = "".join(map(text, ("id", "start", "due")))
    cells = "".join(f"<row>{row}</row>" for row in (header, *rows))
    own = f'<numFmts><numFmt numFmtId="{style}" formatCode="{code}"/></numFmts>' * bool(code)
    parts = {
        "workbook": f'<workbook xmlns:r="{link}">{flags}<sheets>'
        '<sheet name="jobs" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        "First": f"<worksheet><sheetData>{cells}</sheetData>{tail}</worksheet>",
        "styles": f'<styleSheet>{own}<cellXfs><xf/><xf numFmtId="{style}"/></cellXfs></styleSheet>',
        "strings": f"<sst>{strings}</sst>",
    }
    with zipfile.ZipFile(path / "jobs.xlsx", "w") as archive:
        archive.writestr("_rels/.rels", links(officeDocument="xl/workbook.xml"))
        targets = {"styles": "styles.xml", "sharedStrings": "strings.xml"}
        archive.writestr("xl/_rels/workbook.xml.rels", links(worksheet="/xl/first.xml", **targets))
        for name, xml in parts.items():
            xml = re.sub(r"^<\w+", rf'\g<0> xmlns{prefix and ":x"}="{main}"', xml)
            archive.writestr(f"xl/{name}.xml", re.sub(r"<(/?)", rf"<\1{prefix}", xml))
    return toolkit.load_instance(PROBLEM, path / "jobs.xlsx").jobs


@pytest.mark.parametrize("options", [{}, {"spaces": STRICT}, {"prefix": "x:"}])
def test_any_namespace_will_do(tmp_path, options):
    row = text("a") + '<c t="d"><v>06:30:00</v></c><c t="d"><v>2026-03-01T23:59:59.9999</v></c>'
    assert read(tmp_path, row, **options) == [Job(id="a", start=390, due="2026-03-02")]


@pytest.mark.parametrize(
    ("style", "code"),
    [(20, ""), (32, ""), (33, ""), (46, ""), (55, ""), (76, ""), (170, "h&quot;時&quot;mm")],
)
def test_a_time_in_any_format(tmp_path, style, code):
    row = text("a") + f'<c s="1"><v>{6.5 / 24}</v></c>'
    assert read(tmp_path, row, style=style, code=code)[0].start == 390


@pytest.mark.parametrize(
    ("flags", "serial"), [("", 46083), ('<workbookPr date1904="true"/>', 44621)]
)
def test_a_date_in_either_calendar(tmp_path, flags, serial):
    row = text("a") + f'<c r="C2" s="1"><v>{serial}</v></c>'
    assert read(tmp_path, row, style=31, flags=flags)[0].due == datetime.date(2026, 3, 2)


def test_text_loses_its_formatting_and_its_phonetic_guide(tmp_path):
    strings = "<si><r><t>溶</t></r><r><t>接_x0020_1</t></r><rPh><t>ヨウ</t></rPh></si>"
    assert read(tmp_path, '<c t="s"><v>0</v></c>', strings=strings)[0].id == "溶接 1"


@pytest.mark.parametrize("prefix", ["", "x:"])
@pytest.mark.parametrize(
    ("cell", "flags"),
    [
        ("<c><f>1+1</f></c>", ""),
        ("<c s='0' r='B2'>\n <f t='shared' si='0'/>\n <v/>\n</c>", ""),
        ('<c t="str"><f>1+1</f></c>', ""),
        ("<c><f>1+1</f><v>0</v></c>", AWAITING),
    ],
)
def test_a_formula_that_was_never_computed_is_refused(tmp_path, cell, flags, prefix):
    with pytest.raises(tempra.InputError, match="row 2: start is a formula with no value"):
        read(tmp_path, text("a") + cell, flags=flags, prefix=prefix)


def test_computed_formulas_count(tmp_path):
    zero, two = (text(n) + f"<c><f>{n}</f><v>{n}</v></c>" for n in (0, 2))
    blank = '<c t="str"><f>""</f><v></v></c>'
    assert [job.start for job in read(tmp_path, zero + blank, two)] == [0, 2]
    assert read(tmp_path, two, flags=AWAITING)[0].start == 2
    with pytest.warns(UserWarning, match="row 2: a formula gives 0"):
        read(tmp_path, zero, two, flags=AWAITING)


def test_merged_cells_under_a_prefix(tmp_path):
    tail = "<mergeCells><mergeCell ref='B2:B1048576'/></mergeCells>"
    jobs = read(tmp_path, text("a") + "<c><v>5</v></c>", text("b"), tail=tail, prefix="x:")
    assert [job.start for job in jobs] == [5, 5]
