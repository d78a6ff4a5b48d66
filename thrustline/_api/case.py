"""A structure with its loads, ready to be solved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.host import own_arithmetic
from thrustline._base.spec import Choice
from thrustline._base.units import DisplayUnits
from thrustline._base.units.numbers import quoted
from thrustline._files.cases.reading import Request
from thrustline._files.cases.record import CaseData, Stated
from thrustline._studies.computing import Computed, envelopes_of, influence_of

from .arguments import by_name, document_options, file_to_write
from .errors import entry_point
from .notebook import View
from .result import Result, result_names

if TYPE_CHECKING:
    from thrustline._base.kernels.rates import Derivatives
    from thrustline._studies.live import Envelopes, InfluenceLine
    from thrustline._studies.reporting import Report

    from .optimum import Optimum
    from .studies import Study


@dataclass(frozen=True, eq=False, repr=False)
class Case(Stated):
    """One design of a theory, with its loads. `inputs` and `loads` are in SI units."""

    _read: CaseData
    _request: Request

    @cached_property
    def _data(self) -> CaseData:
        """With this object's own fields, which `dataclasses.replace` may have changed."""
        return replace(self._read, **_stated(self))

    @property
    def theory(self) -> str:
        return self._data.theory

    @property
    def assumptions(self) -> dict[str, Choice]:
        """The choice in force for every assumption of the theory."""
        return self._data.spec.chosen

    @cached_property
    def combinations(self) -> dict[str, "Case"]:
        """A case with the factored loads of each of the file's combinations."""
        each = self._data.combinations.items()
        return {name: _case(its, replace(self._request, combination=name)) for name, its in each}

    @entry_point
    def assuming(self, **assumptions: Choice) -> "Case":
        """The same case under other assumptions."""
        return case_of(self._request.assuming(assumptions))

    def solve(self, /, *, results: Iterable[str] | None = None, **overrides: Any) -> Result:
        """Solve the case, with any inputs replaced by SI numbers or Pint quantities.

        Arrays make a batch, in which a design that fails gets NaN and a status. A single design
        that fails raises NoSolutionError or InputError. `loads` replaces all loads, and a name
        such as `loads[1].intensity` one key. `results` names the only ones to compute at once.
        """
        names = None if results is None else result_names(self._data, results)
        return Result(Computed(self._data, overrides, names))

    def derivatives(
        self, /, *results: str, by: Iterable[str] | None = None, **overrides: Any
    ) -> "Derivatives":
        """`[result][input]`: exact derivatives in SI units, each shaped like its result.

        Inputs are named as in --set, and by default all are taken. `overrides` are as in `solve`.
        At a kink one side is given, which `warnings` and `kinks` of what is returned tell.
        """
        from thrustline._studies.derivatives import derivatives_of

        names = result_names(self._data, results)
        keys = None if by is None else result_names(self._data, by, "by")
        with own_arithmetic():
            return derivatives_of(self._data, names, keys, overrides)

    def influence(
        self, result: str, at: Any = None, *, number: int | None = None, midway: bool = False
    ) -> "InfluenceLine":
        """The influence line of a result, or of its entry `at` a position or with a `number`.

        With `midway`, a nonlinear theory is linearised halfway to the case's loads.
        """
        where = self._data.where
        if not isinstance(midway, int | np.bool_ | np.integer | None):
            raise InputError(f"{where}: midway: give True or False, not {quoted(midway)}")
        (result,) = result_names(self._data, [result])
        whole = isinstance(number, int | np.integer | None)
        if not whole or isinstance(number, bool | np.timedelta64):
            raise InputError(f"{where}: number: must be a whole number, not {quoted(number)}")
        return influence_of(self._data, result, at, number, midway)

    def envelopes(self, *results: str) -> "Envelopes":
        """The greatest and least values of results, with the live load placed at its worst."""
        names = result_names(self._data, results)
        return envelopes_of(self._data, self.inputs, self.loads, names or None)

    @entry_point
    def report(
        self,
        path: str | PathLike[str],
        *,
        assume: Mapping[str, Choice] | None = None,
        set: Mapping[str, Any] | None = None,
        combination: str | None = None,
        detail: str = "calculation",
        units: str = "si",
        figures: int = 4,
        paper: str = "a4",
        engine: str = "auto",
        template: str | PathLike[str] | None = None,
        language: str | PathLike[str] = "en",
        decimal: str = "point",
        sensitivity: bool = False,
    ) -> "Report":
        """Write the calculation report, with the options of `thrustline report`.

        A check that fails raises nothing: what is returned then has `failures`, and is false.
        """
        from thrustline._studies.reporting import write_report

        request = self._request.assuming(by_name("assume", assume)).setting(by_name("set", set))
        only = request.combination if combination is None else str(combination)
        case = self._again(replace(request, units=DisplayUnits(units), combination=only))
        options = document_options(paper, engine, template, language, decimal)
        return write_report(case, file_to_write(path), detail, units, figures, options, sensitivity)

    @entry_point
    def compare(self, **assumptions: Choice) -> "Study":
        """The equations that these assumptions change, and by how much each result moves."""
        from .studies import compared

        if not assumptions:
            raise InputError("compare: name the assumption to change, as in assuming(...)")
        return compared(*map(self._again, (self._request, self._request.assuming(assumptions))))

    @entry_point
    def optimise(
        self,
        vary: Mapping[str, object],
        *,
        minimise: str | None = None,
        maximise: str | None = None,
        subject_to: str | Iterable[str] = (),
        digits: int = 7,
    ) -> "Optimum[Case]":
        """Search for the best design that passes every check, as `thrustline optimise` does.

        `vary` gives by name a range as a tuple, choices as a list, or None for a look-up's rows.
        If none passes, what is returned is the nearest, and is false.
        """
        from .optimum import optimised

        case, aims = self._again(self._request), (minimise, maximise)
        return optimised(case, self._request, vary, aims, subject_to, digits, case_of)

    @entry_point
    def _repr_markdown_(self) -> str:
        from thrustline._studies.overview import overview

        return View(overview(self._data, drawn=True))._repr_markdown_()  # noqa: SLF001

    @entry_point
    def __repr__(self) -> str:
        from thrustline._studies.overview import overview

        blocks = list(overview(self._data, drawn=False))[1:]
        where = self._data.where if self.path else self._data.combination
        return (
            f"<Case {f'{where}: ' if where else ''}{self.theory}, {self.title!r}>\n{View(blocks)!r}"
        )

    def _again(self, request: Request) -> CaseData:
        """The case read anew for a document, whose hashes must stand for what `solve` solves."""
        read = self._request.case()
        if read.spec.fingerprint != self._data.spec.fingerprint:
            cause = "has changed since the case was read; load the case again"
            raise InputError(f"{read.solver.source.where}: {cause}")
        for name in ("inputs", "loads", "live_load"):
            if repr(getattr(read, name)) != repr(getattr(self, name)):
                raise InputError(
                    f"{read.where}: {name}: changed after the case was made, which a document "
                    "would not record. Make the case again with the new values"
                )
        return replace(request.case(), title=self.title, project=self.project)


def case_of(request: Request) -> Case:
    return _case(request.case(), request)


def _case(data: CaseData, request: Request) -> Case:
    return Case(**_stated(data), _read=data, _request=request)


def _stated(case: Stated) -> dict[str, Any]:
    return {its.name: getattr(case, its.name) for its in fields(Stated)}
