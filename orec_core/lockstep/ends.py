"""Solve the ends of a band in batches, and keep those whose brackets are checked to close."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..cutting_planes.bracket import Bracket, shortfall
from ..cutting_planes.certificate import Certificate
from ..cutting_planes.goal import Goal
from ..cutting_planes.search import Search
from .cells import TooManyCellsError
from .checks import Witnesses, certificates
from .program import Goals, Shared, suited_goals, tied_observations
from .solver import LARGEST_ERROR, maximise
from .starts import start

FEWEST_GOALS = 16  # fewer do not repay the set-up
ENTRIES_AT_ONCE = 500_000  # a batch should fit in the cache
ENTRIES_PER_ROW = 4
ENTRIES_PER_CELL = 60
SCOUTS = 24  # goals that go ahead, to find the observations that matter
MAX_SCOUTING_ROUNDS = 5
MAX_ROUNDS = 16
FIRST_CREDIT, CREDIT_PER_END = 2, 0.15  # new programs that a walk by pivots may spend
FINER = 4  # the second try's factor on gaps, cells and steps; it aims closer by the square


def closed_ends(search: Search) -> dict[Goal, float]:
    """The outer end of each goal that is tight to the search's aim. The others are left out."""
    problem, coordinates = search.bench.problem, search.bench.relaxation.coordinates
    goals, closed = suited_goals(problem), dict[Goal, float]()
    if len(goals) < FEWEST_GOALS:
        return closed
    has_many_errors = problem.belief.p == 1 and len(problem.observed) > len(coordinates.frame)
    is_costly = len(tied_observations(problem)) or has_many_errors  # in lockstep
    if is_costly and search.bench.simplex and not problem.sites.degree:
        _by_pivots(search, goals, closed)
    for fineness in (1, FINER):
        if pending := [goal for goal in goals if goal not in closed]:
            with suppress(TooManyCellsError):
                _in_lockstep(Shared(problem, coordinates, fineness), pending, search.aim, closed)
    return closed


def _by_pivots(search: Search, goals: list[Goal], closed: dict[Goal, float]) -> None:
    """Where neighbours need no new cuts or cells, the simplex method is the quickest of all."""
    for side in (goals[: len(goals) // 2], goals[len(goals) // 2 :]):
        middle = len(side) // 2  # the ends of the domain tend to be hardest
        for walk in (side[middle:], side[:middle][::-1]):
            before = search.refinements + search.cap.solves
            for steps, goal in enumerate(walk):
                spent = search.refinements + search.cap.solves - before
                credit = int(FIRST_CREDIT + CREDIT_PER_END * steps) - spent
                if credit < 1:
                    break
                bracket = search.maximise(goal, rounds=credit)
                if bracket.gap > search.aim:
                    break
                closed[goal] = bracket.upper


def _in_lockstep(
    shared: Shared, pending: list[Goal], aim: float, closed: dict[Goal, float]
) -> None:
    problem, scouting = shared.problem, True
    for turn in range(MAX_ROUNDS):
        if scouting and turn == MAX_SCOUTING_ROUNDS:  # Smooth data: nearly every sample matters.
            shared.keep(np.arange(len(problem.observed)))
        scouting &= len(shared.kept) < len(problem.observed)
        stride = math.ceil(len(pending) / SCOUTS) if scouting else 1
        chosen, again = pending[turn % stride :: stride], set[Goal]()
        for batch in _batches(shared, chosen):
            again |= _attempt(shared, batch, aim, closed)
        done = set(chosen) - again
        if not (pending := [goal for goal in pending if goal not in done]):
            break
        scouting &= len(again) > len(done)


def _batches(shared: Shared, goals: list[Goal]) -> Iterator[list[Goal]]:
    """Interleaved, so that each starts from the last. The size follows the observations kept."""
    while goals:
        columns = shared.size + 1
        per_datum = ENTRIES_PER_ROW if shared.data_gram.is_tabulated else columns
        entries = shared.widths.size * per_datum + shared.fits[..., 0].size
        entries += (len(shared.gaps) + columns) * (columns + ENTRIES_PER_ROW)
        entries += len(shared.noisy) * columns
        if cells := shared.cells:
            entries += len(cells) * ENTRIES_PER_CELL + len(shared.tied) * cells.bandwidth
        stride = math.ceil(len(goals) * entries / ENTRIES_AT_ONCE)
        yield goals[::stride]
        goals = [goal for i, goal in enumerate(goals) if i % stride]


@np.errstate(all="ignore")  # a program that diverges fails its check
def _attempt(shared: Shared, batch: list[Goal], aim: float, closed: dict[Goal, float]) -> set[Goal]:
    """Add to `closed`. Returns the goals that failed for want of an observation, now kept."""
    goals, solved = Goals.of(shared, batch), {}
    proposal = maximise(shared, goals, start(shared, goals, batch), aim / shared.fineness**2)
    witnesses = Witnesses(proposal)

    def closes(i: int, certificate: Certificate) -> bool:
        reached, most = witnesses.reached[i], LARGEST_ERROR * goals.unit[i]
        is_tight = shortfall(certificate, reached, witnesses.inflation[i]) <= aim
        is_tight = is_tight and certificate.upper - reached <= aim * most
        if is_tight:
            closed[batch[i]] = certificate.upper
            solved[batch[i]] = tuple(part[i] for part in proposal.state)
        return is_tight

    # Where f reaches its bound, the rule that ignores the data is tight, and costs nothing.
    in_model = np.flatnonzero(witnesses.inflation <= 1 + aim).tolist()
    chosen = [i for i in in_model if not closes(i, Bracket(shared.problem, batch[i]).certificate)]
    for i, found in zip(chosen, certificates(proposal, batch, chosen), strict=True):
        closes(i, found)
    shared.solved = solved
    excess = witnesses.needed - (1 + aim / 4)
    excess[:, shared.kept] = 0
    missed = np.flatnonzero((excess > 0).any(axis=1))
    if len(missed):
        shared.keep_worst(excess[missed])
    return {batch[i] for i in missed} - closed.keys()
