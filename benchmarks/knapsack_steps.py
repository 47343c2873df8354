"""Moves per second after each step of docs/hooks.md, on one generated knapsack of 200 items."""

from pathlib import Path

from common import print_table

import tempra

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "knapsack"
STEPS = {
    "1, plain Python": EXAMPLE / "steps" / "step1.py",
    "2, compiled": EXAMPLE / "steps" / "step2.py",
    "3, with deltas": EXAMPLE / "tempra_knapsack" / "__init__.py",
}


def main() -> None:
    (instance,) = tempra.generate("knapsack", plugins=[STEPS["3, with deltas"]])
    rates = dict.fromkeys(STEPS, 0.0)
    for _ in range(3):
        for name, file in STEPS.items():
            result = tempra.solve("knapsack", instance, "sa", time=1, plugins=[file])
            rates[name] = max(rates[name], result.iterations / result.seconds)
    first = next(iter(rates.values()))
    rows = ((name, f"{rate / 1e6:.3g}", f"{rate / first:.0f}") for name, rate in rates.items())
    print_table(("step", "million moves a second", "x step 1"), rows)


if __name__ == "__main__":
    main()
