import dataclasses
import datetime
import io
import subprocess
import sys
from typing import Annotated

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pydantic import Field

import tempra
import tempra_tuning
from tempra import toolkit


class Job(tempra.Row):
    id: Annotated[str, toolkit.Also("job")]
    hours: float
    count: int = 1
    parent: Annotated[str | None, toolkit.Ref("jobs")] = None
    after: Annotated[list[str], toolkit.Ref("jobs")] = Field([])
    due: datetime.date | None = None


class Shop(tempra.Instance):
    jobs: list[Job] = Field(max_length=50)
    limit: int = 0


def lateness(data, order):
    return sum(position * data.hours[job] for position, job in enumerate(order))


PROBLEM = tempra.Problem("shop", Shop, tempra.permutation(), lateness)
CSV = "id,hours,count,parent,after,due\n7,0.1,2,,,2030-01-31\n8,2,,7,7,\n9,3,4,8,7 8,\n"
JOBS = [
    Job(id="7", hours=0.1, count=2, due=datetime.date(2030, 1, 31)),
    Job(id="8", hours=2, parent="7", after=["7"]),
    Job(id="9", hours=3, count=4, parent="8", after=["7", "8"]),
]
pytestmark = pytest.mark.filterwarnings("error")


def pandas(**options):
    return pd.read_csv(io.StringIO(CSV), **options)


def polars(**options):
    return pl.read_csv(io.StringIO(CSV), **options)


LISTS = [[], [7], [7, 8]]
FORMS = {
    "pandas": pandas,
    "an index": lambda: pandas(index_col="id"),
    "an index by another name": lambda: pandas(index_col="id").rename_axis("Job"),
    "an index that is a column too": lambda: pandas().set_index("id", drop=False),
    "an index of text": lambda: pandas(dtype={"id": str}).set_index("id").rename_axis(None),
    "an id by another name": lambda: pandas().rename(columns={"id": "job"}).set_axis(list("xyz")),
    "a filtered index": lambda: pandas().set_axis([5, 2, 11]),
    "saved with its index": lambda: pd.read_csv(io.StringIO(pandas().to_csv())),
    "timestamps": lambda: pandas(parse_dates=["due"]),
    "nullable": lambda: pandas().convert_dtypes(),
    "objects": lambda: pandas(parse_dates=["due"]).convert_dtypes().astype(object),
    "text": lambda: pandas(dtype=str, keep_default_na=False),
    "narrow types": lambda: pandas().astype({"hours": "float32", "after": "category"}),
    "lists in cells": lambda: pandas().assign(after=[np.array(each) for each in LISTS]),
    "an empty row": lambda: pandas().reindex(range(4)),
    "polars": polars,
    "polars with dates": lambda: polars(try_parse_dates=True).with_columns(after=pl.Series(LISTS)),
    "polars with NaN": lambda: polars().with_columns(count=pl.Series([2, np.nan, 4], dtype=float)),
    "lazy": lambda: polars().lazy(),
    "in a dict": lambda: {"jobs": pandas()},
    "columns": lambda: {"jobs": dict(pandas().items())},
    "records": lambda: pandas().to_records(index=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_frame_is_the_table_that_its_csv_is(form):
    assert toolkit.load_instance(PROBLEM, FORMS[form]()).jobs == JOBS


def test_rows_may_be_dataclasses_and_a_frame_is_left_as_it_was():
    row = dataclasses.make_dataclass("Row", ["id", "hours"])("a", 2)
    assert toolkit.load_instance(PROBLEM, {"jobs": [row]}).jobs == [Job(id="a", hours=2)]
    frame = pandas().rename(columns={"hours": "h"})
    before = frame.copy()
    assert toolkit.load_instance(PROBLEM, frame, columns={"hours": "h"}).jobs == JOBS
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (pandas().assign(hours=[1, None, 2]), "table jobs, row 2: 'hours' is empty"),
        (pandas().assign(hours=[1, 2, np.inf]), "row 3: hours is inf"),
        (pandas().assign(parent=[None, 70, 8]), "row 2: parent is '70', which is no id in jobs"),
        (pandas().rename(columns={"count": "hours"}), "'hours' appears twice"),
        (polars().drop("hours"), "'hours' is missing.*--column"),
        (pl.DataFrame({"hours": range(51)}), "51 rows; the limit is 50"),
        (pandas()["hours"], "An instance is a path, a data frame"),
        ({"jobs": {"id": [1, 2], "hours": [1]}}, "columns have 1 to 2 cells"),
    ],
)
def test_a_bad_frame_names_the_row_and_the_cause(frame, words):
    with pytest.raises(tempra.InputError, match=words):
        toolkit.load_instance(PROBLEM, frame)


def test_a_result_is_a_frame_and_shows_itself():
    frame = pd.DataFrame({"id": ["<b>", *range(24)], "hours": [99, *range(24)]})
    result = tempra.solve(PROBLEM, frame, iterations=3000)
    assert result.to_pandas()["sequence"].tolist() == result.solution["sequence"]
    assert tempra.verify(PROBLEM, frame, result).feasible
    page = result._repr_html_()
    assert "<td>&lt;b&gt;</td>" in page
    assert "<b>" not in page
    assert "first 20 of 25 rows" in page


@pytest.mark.filterwarnings("ignore")
def test_tunings_and_comparisons_take_frames_and_give_them(tmp_path):
    frames = [pd.DataFrame({"h": np.arange(5) * k}) for k in range(1, 5)]
    options = {"iterations": 20, "seeds": 1, "columns": {"hours": "h"}, "progress": False}
    tuning = tempra_tuning.tune(PROBLEM, frames, "sa", out=tmp_path / "t", trials=2, **options)
    assert tuning.to_pandas()["trial"].tolist() == [0, 1]
    problems = {"name": PROBLEM, "instances": frames[0]}
    comparison = tempra_tuning.compare(out=tmp_path / "c", problems=problems, **options)
    assert len(comparison.to_pandas()) == 1


def test_files_are_read_without_any_library_for_frames():
    code = (
        "import sys; from tempra import toolkit;"
        "toolkit.load_instance(toolkit.Registry().problem('two-agent'));"
        "sys.exit(bool({'pandas', 'polars', 'narwhals'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
