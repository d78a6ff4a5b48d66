"""A structure with its loads, ready to be solved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.spec import Choice
from thrustline._base.units.numbers import quoted
from thrustline._files.cases.document import read_document
from thrustline._files.cases.reading import Request
from thrustline._files.cases.record import CaseData, Stated
from thrustline._studies.computing import Computed, envelopes_of, influence_of

from .result import Result, result_names

if TYPE_CHECKING:
    from thrustline._studies.live import Envelopes, InfluenceLine


@dataclass(frozen=True, eq=False, repr=False)
class Case(Stated):
    """A case file as `thrustline.load` read it. `inputs` and `loads` are in SI units."""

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

    def assuming(self, **assumptions: Choice) -> "Case":
        """The same case under other assumptions."""
        request = self._request.assuming(assumptions)
        return _case(request.case(), request)

    def solve(self, /, *, results: Iterable[str] | None = None, **overrides: Any) -> Result:
        """Solve the case, with any inputs replaced by SI numbers or Pint quantities.

        Arrays make a batch, in which a design that fails gets NaN and a status. A single design
        that fails raises NoSolutionError or InputError. `loads` replaces all loads, and a name
        such as `loads[1].intensity` one key. `results` names the only ones to compute at once.
        """
        names = None if results is None else result_names(self._data, results)
        return Result(Computed(self._data, overrides, names))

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

    def __repr__(self) -> str:
        return f"<Case {self._data.where}: {self.theory}, {self.title!r}>"


def load(
    path: str | PathLike[str],
    assumptions: Mapping[str, Choice] | None = None,
    inputs: Mapping[str, Any] | None = None,
) -> Case:
    """Read a case file. `assumptions` and `inputs` replace the file's, and are written like them.

    Raises InputError, with a line for each mistake. A case that names a derivation file runs it.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"give the path of a case file, not {quoted(path)}")
    changes = _by_name("assumptions", assumptions), _by_name("inputs", inputs)
    request = Request(read_document(Path(path)), *changes)
    return _case(request.case(), request)


def _case(data: CaseData, request: Request) -> Case:
    return Case(**_stated(data), _read=data, _request=request)


def _stated(case: Stated) -> dict[str, Any]:
    return {its.name: getattr(case, its.name) for its in fields(Stated)}


def _by_name(argument: str, given: Mapping[str, Any] | None) -> dict[str, Any]:
    if given is None:
        return {}
    try:
        return {str(name): value for name, value in dict(given).items()}
    except (TypeError, ValueError):
        raise InputError(f"{argument}: give a dictionary by name, not {quoted(given)}") from None
