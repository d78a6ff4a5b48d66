"""Finding the best design: search with the live load held, round, solve afresh, and again."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.governing import sense_of
from thrustline._base.host import own_arithmetic
from thrustline._base.kernels.array import Array
from thrustline._base.typed_text import matching
from thrustline._files.cases.mistakes import Mistakes
from thrustline._files.cases.reading import Request
from thrustline._files.cases.record import CaseData

from .conditions import Condition, Reader, Term, checks_of
from .design import BINDS, Design
from .problem import Problem
from .search import Found, Search
from .variables import MOST_CHOICES, Variable, own_value, read_variable
from .verdict import Optimum, optimum_of

_MOST_SEARCHES = 2000  # sets of choices, where each has ranges to search
_MOST_ROUNDS = 12
_MOST_ROUNDED = 256  # designs that are tried for each count of digits
# The margin of a result: for the last bits of either back end, and for the live load's search.
_MARGIN, _LIVE_MARGIN = 1e-9, 2e-6
_AGREED = 2e-5


@own_arithmetic()
def optimise(
    request: Request,
    vary: Sequence[tuple[str, str]],
    objective: str | None,
    maximise: bool,
    subject_to: Sequence[str],
    digits: int,
    results: Callable[[CaseData], list[str] | None],
    before: Callable[[CaseData], None] = lambda case: None,
) -> Optimum:
    """`results` gives those to solve for, as `outcome` takes them. `before` may refuse the case."""
    known = request.spec().inputs
    later = {matching(name.removeprefix("inputs."), known) for name, _ in vary}
    case = replace(request, later=frozenset(filter(None, later))).case()
    before(case)
    mistakes, variables = Mistakes(case.path), list[Variable]()
    for name, text in vary:
        with mistakes.at(f"--vary {name}"):
            variables.append(read_variable(name.removeprefix("inputs."), text, case, mistakes))
            if variables[-1].key in [its.key for its in variables[:-1]]:
                raise InputError("is given twice")
    mistakes.raise_any()
    given = [own_value(case, its.key) for its in variables]
    own = [
        np.mean(x) if its.continuous and x is not None else its.at(0.5)
        for its, x in zip(variables, given, strict=True)
    ]
    case = request.setting({its.key: next(iter(its.choices.values())) for its in variables}).case()
    reader = Reader(case, [its.key for its in variables], mistakes)
    goal, conditions = None, checks_of(case)
    with mistakes.at(f"--{'maximise' if maximise else 'minimise'} {objective}"):
        goal = None if objective is None else _what_governs(reader.term(objective), case)
    for text in subject_to:
        with mistakes.at(f"--subject-to {text[:100]}"):
            conditions += reader.conditions(text)
    _check_question(variables, objective, conditions, mistakes)
    mistakes.raise_any()
    problem = Problem(case, variables, goal, maximise, conditions)
    rounds = _Rounds(request, problem, np.array(own, dtype=float), digits, results(case))
    return rounds.run(mistakes.warnings)


def _what_governs(term: Term, case: CaseData) -> Term:
    """A result with several values stands for the one that governs."""
    if not term.result or term.form:
        return term
    spec = case.spec.results[term.result]
    if not (spec.per or case.live_load or len(case.combinations) > 1):
        return term
    return replace(term, form=sense_of(spec).replace("magnitude", "abs"))


def _check_question(
    variables: list[Variable], objective: str | None, asked: list[Condition], mistakes: Mistakes
) -> None:
    if objective is None and not mistakes.errors and all(its.sign for its in asked):
        mistakes.add("", 'say what to --minimise or --maximise, or seek a goal: "thrust = 900 kN"')
    count = math.prod(len(its.choices) for its in variables if not its.continuous)
    most = _MOST_SEARCHES if any(its.continuous for its in variables) else MOST_CHOICES
    if count > most:
        mistakes.add("--vary", f"this makes {count} sets of choices, and the limit is {most}")


class _Rounds:
    """Held placements are some of all, so no design is better than the best under them.

    One that then passes with the live load placed afresh, at the same cost, is the optimum.
    """

    def __init__(
        self, request: Request, problem: Problem, own: Array, digits: int, results: list[str] | None
    ) -> None:
        self._request, self._problem, self._digits = request, problem, digits
        each = [[np.nan] if its.continuous else list(its.choices) for its in problem.variables]
        self._choices = np.array([*product(*each)])
        count = sum(its.continuous for its in problem.variables)
        effort = (128 if count < 2 else 256, 6) if len(self._choices) <= 4 else (32, 3)
        self._search = search = Search(problem, own, *effort)
        problem.margin = (_LIVE_MARGIN if problem.live else _MARGIN) if count else 0.0
        self._results = None if results is None else {*results, *problem.wanted}
        self._found: dict[int, Found] = {}  # by the number of a choice
        self._stale: set[int] = set()  # found under fewer placements, so perhaps too good
        self._banned: set[int] = set()
        self._held = sum(map(len, problem.loadings.values()))
        designs = self._choices
        if count:
            shares = search.spread(8)
            designs = np.vstack([search.designs(choice, shares) for choice in designs])
        problem.prepare(designs)

    def run(self, remarks: list[str]) -> Optimum:
        problem, tries, near = self._problem, Counter[int](), False
        passed: list[tuple[Design, Array, int]] = []
        while True:
            number = self._best(near)
            fails, found = bool(self._found[number].fault), np.array(self._found[number].design)
            tries[number] += 1
            last, near, self._stale = tries[number] >= _MOST_ROUNDS, False, set(self._found)
            if problem.rescaled(found) and not last:
                continue
            design = self._solved(found, fails)
            gap, grown = self._gap(design), self._hold(design)
            agreed = last or not grown or gap <= (1e-3 if design.failures else _AGREED)
            if design.failures and not fails and (last or not (grown or self._search.places)):
                # The held placements do not show why it fails.
                design = self._retreat(design, number, remarks)
                self._banned |= {number} if design.failures else set()
            if not design.failures:
                passed.append((design, found, number))
            if (agreed and (fails or not design.failures)) or len(self._banned) == len(self._found):
                break
            near = gap < 1e-2
            if design.failures and gap < 10 * problem.margin:
                problem.margin *= 2
        if passed and design.failures:
            remarks.append("the search did not settle, so a better design may well pass")
        if passed:
            design, found, number = min(reversed(passed), key=lambda its: its[0].cost)
        if 0 < (lost := sum(x.fault == np.inf for x in self._found.values())) < len(self._found):
            remarks.append(f"no valid solution was found for {lost} of {len(self._found)} choices")
        if self._search.lacking:
            remarks.append("where the theory gave no derivative, differences stood in for it")
        return optimum_of(design, found, self._better(number), remarks)

    def _gap(self, design: Design) -> float:
        """By which share the held placements miss its cost, or a constraint that matters."""
        if not (rows := self._problem.rows(design.values[None])):
            return 0.0  # no further placement can make it valid
        if design.cost == np.inf:
            return np.inf
        held, own = self._problem.faults(rows)[:, 0], [its.excess for its in design.constraints]
        gaps = np.abs(held - own)[np.maximum(held, own) > -BINDS]
        return float(gaps.max(initial=abs(design.cost - rows.cost.max()) / (abs(design.cost) or 1)))

    def _better(self, number: int) -> Array | None:
        """Of plain choices, the one that is next better than this, and so fails."""
        problem, goal = self._problem, self._problem.objective
        if self._search.places or not goal:
            return None
        fault, cost = np.array([its[:2] for its in self._found.values()]).T
        if not goal.result:  # which an invalid design has too
            cost = problem.factor(goal, self._choices)[:, 0] * (-1 if problem.maximise else 1)
        beaten = [n for n in np.lexsort((fault, -cost)) if cost[n] < cost[number]]
        return self._choices[beaten[0]] if beaten else None

    def _best(self, near: bool) -> int:
        found, search = self._found, self._search
        if not search.places:
            cost, fault = self._problem.merit(self._choices)
            found |= enumerate(map(Found, fault, cost, map(tuple, self._choices)))
            self._stale = set()
        elif not found:
            found |= enumerate(map(search.best, self._choices))
        while True:
            number = min(sorted(found.keys() - self._banned), key=lambda n: found[n][:2])
            if number not in self._stale:
                return number
            self._stale.remove(number)
            found[number] = search.best(np.array(found[number].design), near)

    def _rounded(self, design: Array, fails: bool) -> list[tuple[float, str]]:
        """The best that passes with the fewest digits, or else the nearest: values and texts."""
        problem, choices = self._problem, np.random.default_rng(0)

        def around(digits: int) -> Iterator[list[tuple[float, str]]]:
            each = [
                [*v.near(x, digits).items()]
                for v, x in zip(problem.variables, design.tolist(), strict=True)
            ]
            if math.prod(map(len, each)) <= _MOST_ROUNDED:
                yield from map(list, product(*each))
                return
            yield [own[0] for own in each]
            for _ in range(_MOST_ROUNDED):
                yield [own[choices.integers(len(own))] for own in each]

        for digits in range(self._digits, 16) if self._search.places and not fails else ():
            candidates = [*around(digits)]
            values = np.array([[value for value, _ in its] for its in candidates])
            cost, fault = problem.merit(values)
            moved = np.abs(values / np.where(design, design, 1) - 1).sum(axis=1)
            if not fault[best := np.lexsort((moved, cost, fault))[0]]:
                return candidates[best]
        nearest = [*around(self._digits if fails else max(self._digits, 10))]
        fault = problem.merit(np.array([[value for value, _ in its] for its in nearest]))[1]
        return nearest[int(np.isfinite(fault).argmax())]

    def _solved(self, found: Array, fails: bool = False) -> Design:
        return Design(self._problem, self._request, self._results, self._rounded(found, fails))

    def _hold(self, design: Design) -> bool:
        """Whether any placement is new."""
        loadings, before = self._problem.loadings, self._held
        for name, its in design.solved.items():
            loadings[name].hold(its)
        self._held = sum(map(len, loadings.values()))
        return self._held > before

    def _retreat(self, design: Design, number: int, remarks: list[str]) -> Design:
        """The first that passes, on the way to the design that the search found safest."""
        if not (search := self._search).places:
            return design
        choice, shares = self._choices[number], search.spread(search.points)
        cost, fault = self._problem.merit(search.designs(choice, shares))
        start, safe = search.shares(design.values), shares[np.lexsort((-cost, fault))[0]]
        for way in 4.0 ** np.arange(-8, 1) if not fault.min() else ():
            (values,) = search.designs(choice, (start + way * (safe - start))[None])
            if not (further := self._solved(values)).failures:
                remarks.append(
                    f"the search did not settle, and drew back by {100 * way:.2g} % of the way to "
                    "a safe design: a better one may pass"
                )
                return further
        return design
