import pytest

import tempra
from tempra import toolkit

GOOD = """
import tempra

class Empty(tempra.Instance):
    size: int = 5

def cost(data, order):
    return sum(abs(item - position) for position, item in enumerate(order))

@tempra.hookimpl
def tempra_problems():
    return [tempra.Problem("{name}", Empty, tempra.permutation(5), cost)]
"""

FAULTY = {
    "import no_such_module": "No module named 'no_such_module'",
    "def broken(:": "SyntaxError",
    "raise SystemExit(3)": "SystemExit",
    GOOD.format(name="two-agent"): "repeats the problem name 'two-agent'",
    GOOD.replace("tempra_problems", "tempra_problem"): "Did you mean 'tempra_problems'",
    GOOD.replace("@tempra.hookimpl", ""): "mark 'tempra_problems' with @tempra.hookimpl",
    GOOD.replace("tempra_problems()", "tempra_problems(extra)"): "extra",
    GOOD.replace("tempra_problems", "tempra_coolings"): "gave a Problem, not a cooling",
    GOOD.replace("return [", "return 1 / 0, ["): "ZeroDivisionError",
}


@pytest.mark.parametrize(("source", "words"), FAULTY.items(), ids=FAULTY.values())
def test_a_faulty_plugin_is_named_and_stops_no_other(cli, tmp_path, source, words):
    (tmp_path / "bad.py").write_text(source)
    (tmp_path / "good.py").write_text(GOOD.format(name="mine"))
    plugins = ["--plugin", tmp_path / "bad.py", "--plugin", tmp_path / "good.py"]
    outcome = cli("solve", "mine", "--iterations", 2000, "--json", *plugins)
    assert (outcome.status, outcome.json["objective"]) == (0, 0)
    assert outcome.err.count("bad.py'") == 1
    assert words in outcome.err
    assert cli(*plugins, "solve", "two-agent", "--json").json["status"] == "optimal"


def test_a_lazy_component_that_fails_is_named_when_used():
    class Lazy:
        @tempra.hookimpl
        def tempra_problems(self):
            return {"late": "no_such_module:PROBLEM"}

    registry = toolkit.Registry([Lazy()])
    assert registry.faults == []
    with pytest.raises(tempra.PluginError, match="'Lazy' could not load its problem 'late'"):
        registry.problem("late")


def test_a_plugin_can_add_a_command(cli, tmp_path):
    (tmp_path / "hello.py").write_text(
        "import tempra\n"
        "@tempra.hookimpl\n"
        "def tempra_commands():\n"
        "    return [tempra.Command('hello', lambda: print('hi'))]\n"
    )
    assert cli("hello", "--plugin", tmp_path / "hello.py").out == "hi\n"


def test_a_plugin_file_reaches_the_workers(cli, tmp_path):
    (tmp_path / "good.py").write_text(GOOD.format(name="mine"))
    options = ["--iterations", 500, "--jobs", 2, "--json"]
    outcome = cli("solve", "mine", "--plugin", tmp_path / "good.py", *options)
    assert len(outcome.json["statistics"]["restarts"]) == 2


def test_every_installed_component_loads():
    registry = toolkit.Registry()
    for kind in ("problem", "algorithm", "representation", "neighbourhood", "observer", "command"):
        names = registry.names(kind)
        assert [component.name for component in registry.all(kind)] == names
    assert registry.faults == []


def test_a_picture_that_raises_costs_neither_the_result_nor_a_traceback(cli, tmp_path):
    source = GOOD.format(name="mine").replace("cost)]", "cost, picture=lambda *_: 1 / 0)]")
    (tmp_path / "good.py").write_text(source)
    options = ["--iterations", 9, "--json", "--plot", tmp_path / "p.png"]
    outcome = cli("solve", "mine", "--plugin", tmp_path / "good.py", *options)
    assert (outcome.status, outcome.json["status"]) == (2, "feasible")
    assert "ZeroDivisionError: division by zero (" in outcome.err
