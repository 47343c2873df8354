"""The stock components, registered through an entry point like any other plugin's."""

from tempra._registry.hookspecs import hookimpl


def _one_per_file(package: str, *names: str) -> dict[str, str]:
    files = {name: name.replace("-", "_") for name in names}
    return {name: f"tempra.{package}.{file}:{file.upper()}" for name, file in files.items()}


@hookimpl
def tempra_representations() -> dict[str, str]:
    return _one_per_file("_stock.representations", "permutation", "binary") | {
        "integer-vector": "tempra._stock.representations.vector:INTEGERS",
        "real-vector": "tempra._stock.representations.vector:REALS",
    }


@hookimpl
def tempra_neighbourhoods() -> dict[str, str]:
    orders = ("swap", "adjacent-swap", "insert", "reverse", "block-move")
    vectors = ("flip", "reassign", "gaussian", "step")
    return _one_per_file("_stock.neighbourhoods", *orders, *vectors)


@hookimpl
def tempra_acceptances() -> dict[str, str]:
    memoryless = ("metropolis", "improving", "threshold", "record-to-record")
    return _one_per_file("_stock.acceptance", *memoryless, "late-acceptance", "great-deluge")


@hookimpl
def tempra_coolings() -> dict[str, str]:
    smooth = ("geometric", "linear", "hyperbolic", "lundy-mees", "logarithmic")
    return _one_per_file("_stock.cooling", *smooth, "plateaus", "reheating")


@hookimpl
def tempra_selectors() -> dict[str, str]:
    return _one_per_file("_stock.selectors", "uniform", "roulette", "ucb", "score-and-exclude")


@hookimpl
def tempra_algorithms() -> dict[str, str]:
    compositions = ("sa", "lahc", "threshold", "great-deluge")
    loops = ("tabu", "ils", "vns", "parallel-tempering", "memetic")
    return _one_per_file("_stock.algorithms", "hill-climb", *compositions, *loops) | {
        "adaptive": "tempra._stock.adaptive.algorithm:ADAPTIVE",
        "alns": "tempra._stock.alns.algorithm:ALNS",
        "pareto": "tempra._stock.pareto.algorithm:PARETO",
    }


@hookimpl
def tempra_operators() -> dict[str, str]:
    return _one_per_file("_stock.operators", "random-removal", "segment-removal") | {
        "greedy-insertion": "tempra._stock.operators.insertion:GREEDY_INSERTION",
        "blinking-insertion": "tempra._stock.operators.insertion:BLINKING_INSERTION",
        "nearby-insertion": "tempra._stock.operators.nearby_insertion:NEARBY_INSERTION",
    }


@hookimpl
def tempra_observers() -> dict[str, str]:
    return _one_per_file("_stock.observers", "progress", "trace", "checkpoint")


@hookimpl
def tempra_commands() -> dict[str, str]:
    return _one_per_file("cli._commands", "list", "solve", "verify", "generate", "new", "check")
