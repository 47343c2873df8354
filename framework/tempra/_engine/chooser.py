"""A selector for a loop that runs in Python."""

from tempra._engine.run import Run


class Chooser:
    """The run's selector over `count` arms. Its memory is checkpointed under `name`."""

    def __init__(self, run: Run, count: int, name: str = "selector") -> None:
        self._selector = run.components["selector"][0]
        self._params = run.setup(self._selector, count)
        self._count, self._rng = count, run.rng
        run.keep(name, self._params)

    def choose(self) -> int:
        """The arm to use next."""
        return int(self._selector.choose(self._params, self._count, self._rng))

    def learn(self, arm: int, reward: float, effort: float = 1.0) -> None:
        """Report a reward from 0 to 1. Count effort in work, not seconds, to stay repeatable."""
        if self._selector.learn:
            self._selector.learn(self._params, arm, reward, effort)
