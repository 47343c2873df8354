import types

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


def cooling(name, value=1.0):
    return tempra.Cooling(name, lambda params, progress, iteration: value)


def plugin(label, hook, **options):
    return types.SimpleNamespace(__name__=label, tempra_coolings=tempra.hookimpl(**options)(hook))


@pytest.mark.parametrize(
    ("first", "second", "winner"),
    [({}, {}, "a"), ({}, {"tryfirst": True}, "b"), ({"trylast": True}, {}, "b")],
)
def test_the_order_of_plugins_settles_a_repeated_name(first, second, winner):
    plugins = [
        plugin("a", lambda: [cooling("x")], **first),
        plugin("b", lambda: [cooling("x")], **second),
    ]
    registry = toolkit.Registry(plugins)
    assert registry.origin("cooling", "x") == winner
    assert len(registry.faults) == (0 if first else 1)


def test_a_users_plugin_wins_over_a_bundled_one(cli, tmp_path):
    (tmp_path / "mine.py").write_text(GOOD.format(name="two-agent"))
    outcome = cli(
        "solve", "two-agent", "--iterations", 2000, "--json", "--plugin", tmp_path / "mine.py"
    )
    assert (outcome.status, outcome.json["objective"]) == (0, 0)
    assert outcome.err.count("replaces the bundled one") == 1
    for options, origin in (({}, "a"), ({"trylast": True}, "stock")):
        registry = toolkit.Registry([plugin("a", lambda: [cooling("linear")], **options)])
        assert (registry.origin("cooling", "linear"), registry.faults) == (origin, [])


def test_wrappers_of_both_styles_change_what_is_offered():
    def hide_stock():
        offers = yield
        return [offer for offer in offers if isinstance(offer, list)]

    def add_one():
        outcome = yield
        outcome.force_result([*outcome.get_result(), [cooling("added")]])

    wrappers = [plugin("new", hide_stock, wrapper=True), plugin("old", add_one, hookwrapper=True)]
    registry = toolkit.Registry([plugin("a", lambda: [cooling("x")]), *wrappers])
    origins = {name: registry.origin("cooling", name) for name in registry.names("cooling")}
    assert origins == {"x": "a", "added": "old"}


def test_a_wrapper_that_raises_is_named_and_hides_nothing():
    def broken():
        yield
        raise ValueError("no")

    registry = toolkit.Registry([plugin("w", broken, wrapper=True)])
    assert registry.faults[0].startswith("Plugin 'w', hook tempra_coolings: ValueError")
    assert "geometric" in registry.names("cooling")
