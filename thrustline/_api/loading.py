"""Reading a case from a file or a dictionary."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from thrustline._base.errors import InputError
from thrustline._base.spec import Choice
from thrustline._base.typed_text import folded, matching
from thrustline._base.units.numbers import quoted
from thrustline._files.cases.dictionary import document_of
from thrustline._files.cases.document import read_document
from thrustline._files.cases.reading import Request

from .arguments import by_name
from .case import Case, case_of
from .errors import entry_point
from .theory import TheoryView, theory


@entry_point
def load(
    path: str | PathLike[str] | Mapping[str, Any],
    assumptions: Mapping[str, Choice] | None = None,
    inputs: Mapping[str, Any] | None = None,
) -> Case:
    """Read a case file, or a dictionary written like one, whose `theory` may also be a function.

    `assumptions` and `inputs` replace the case's, and are written like them. Raises InputError,
    with a line for each mistake. A case that names a derivation runs it.
    """
    changes = by_name("assumptions", assumptions), by_name("inputs", inputs)
    if isinstance(path, Mapping):
        return case_of(Request(document_of(_with_source(path)), *changes))
    if not isinstance(path, str | PathLike):
        raise InputError(f"give the path of a case file, or a dictionary, not {quoted(path)}")
    return case_of(Request(read_document(Path(path)), *changes))


def _with_source(given: Mapping[str, Any]) -> dict[str, Any]:
    """A theory brings its assumptions along, where the case does not choose others."""
    keys = {folded(str(key)): key for key in given}
    named = given.get(keys.get("theory", "theory"))
    if not (callable(named) or isinstance(named, TheoryView)):
        return dict(given)
    view, key = theory(named), keys.get("assumptions", "assumptions")
    chosen = given.get(key, {})
    if isinstance(chosen, Mapping):
        brought = view.assumptions.items()
        chosen = {k: v for k, v in brought if not matching(k, map(str, chosen))} | dict(chosen)
    return {**given, keys["theory"]: view._source, key: chosen}  # noqa: SLF001
