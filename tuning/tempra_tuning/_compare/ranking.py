"""Ranks algorithms over a set of instances, and says in words what the tests allow."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tempra_tuning._compare.grid import Block
from tempra_tuning._statistics import in_order, ranks
from tempra_tuning._statistics.ranks import ALPHA
from tempra_tuning._words import counted, fixed, listed


@dataclass(frozen=True)
class Standing:
    """An algorithm's line. The gap covers the runs that found a solution; `failed` the others."""

    algorithm: str
    mean_rank: float
    rank_interval: list[float] | None
    mean_gap: float | None
    gap_interval: list[float] | None
    runs: int
    failed: int
    mean_seconds: float
    iterations_a_second: float | None


@dataclass(frozen=True)
class Pair:
    """`first` has the better mean rank. A positive `effect` (rank-biserial) favours it."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    effect: float
    p_value: float
    p_holm: float
    significant: bool


@dataclass(frozen=True)
class Ranking:
    """The standings, best first. There is a `winner` only if it beats each of the others."""

    verdict: str
    winner: str | None
    instances: int
    friedman_p: float | None
    standings: list[Standing]
    pairs: list[Pair]


def rank(blocks: Sequence[Block], labels: Sequence[str]) -> Ranking:
    """With the instance as the unit: an algorithm's seeds are averaged before any test."""
    if not blocks or not labels:
        return Ranking("There are no runs to compare.", None, 0, None, [], [])
    scores = in_order.scores([block.stacked(labels) for block in blocks])
    places = in_order.places(scores)
    standings = [_standing(blocks, label, places[:, i]) for i, label in enumerate(labels)]
    standings.sort(key=lambda standing: standing.mean_rank)
    columns = dict(zip(labels, scores.swapaxes(0, 1), strict=True))
    friedman_p = ranks.friedman(places)
    pairs = _pairs({s.algorithm: columns[s.algorithm] for s in standings}, friedman_p)
    verdict, winner = _judge(standings, pairs, len(blocks))
    return Ranking(verdict, winner, len(blocks), friedman_p, standings, pairs)


def _standing(blocks: Sequence[Block], label: str, places: Any) -> Standing:
    gaps = [block.all_gaps[label][0] for block in blocks]
    means = [np.nanmean(row) for row in gaps if not np.isnan(row).all()]
    runs = [record for block in blocks for record in block.runs[label]]
    timed = [record for record in runs if record.iterations and record.seconds]
    return Standing(
        label,
        float(places.mean()),
        ranks.mean_interval(places),
        float(np.mean(means)) if means else None,
        ranks.mean_interval(means),
        len(runs),
        sum(record.objective is None for record in runs),
        float(np.mean([record.seconds for record in runs])),
        sum(r.iterations for r in timed) / sum(r.seconds for r in timed) if timed else None,
    )


def _pairs(scores: dict[str, Any], friedman_p: float | None) -> list[Pair]:
    met = itertools.combinations(scores, 2)
    leads = {(a, b): in_order.leads(scores[b] - scores[a]) for a, b in met}
    tests = [ranks.wilcoxon(lead) for lead in leads.values()]
    adjusted = ranks.holm([p for p, _ in tests])
    differ = friedman_p is None or friedman_p < ALPHA
    pairs = []
    for (names, lead), (p, effect), p_holm in zip(leads.items(), tests, adjusted, strict=True):
        wins, ties, losses = (int(np.sum(np.sign(lead) == sign)) for sign in (1, 0, -1))
        significant = differ and p_holm < ALPHA
        pairs.append(Pair(*names, wins, ties, losses, effect, p, p_holm, significant))
    return pairs


def _judge(standings: list[Standing], pairs: list[Pair], size: int) -> tuple[str, str | None]:
    leader, instances = standings[0], counted(size, "instance")
    name, gap = leader.algorithm, f"mean gap {fixed(leader.mean_gap)} %"
    if all(standing.mean_gap is None for standing in standings):
        return "No winner: no run found a solution.", None
    if not pairs:
        return f"Only {name} ran, so there is nothing to rank: {gap} on {instances}.", None
    if all(pair.ties == size for pair in pairs):
        return f"No winner: the algorithms tie on every instance ({instances}).", None
    level = [s.algorithm for s in standings if s.mean_rank == leader.mean_rank]
    lead = f"{name} has the best mean rank ({gap})"
    if len(level) > 1:
        lead = f"{listed(level)} share the best mean rank"
    if size < (needed := ranks.fewest_instances(len(standings))):
        return (
            f"No winner can be shown: {lead}, but a test of {len(standings)} algorithms needs at "
            f"least {needed} instances, not {size}. Add instances; more seeds cannot replace them."
        ), None
    own = [pair for pair in pairs if pair.first == name]
    beaten = [pair.second for pair in own if pair.significant and pair.effect > 0]
    if len(beaten) == len(own):
        others = listed(beaten) if len(beaten) < 4 else f"each of the other {len(beaten)}"
        return f"{name} is best: significantly better than {others} on {instances} ({gap}).", name
    if not beaten:
        return (
            f"No clear winner: {lead}, but on {instances} it is not significantly better than any "
            "other."
        ), None
    rivals = listed(pair.second for pair in own if pair.second not in beaten)
    return (
        f"No single winner: {lead}. On {instances}, {name} is significantly better than "
        f"{listed(beaten)}, but not than {rivals}."
    ), None
