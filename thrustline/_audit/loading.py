"""Finding the function `audit(a)` of a theory, and reporting what it raises."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from itertools import takewhile
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from thrustline._base.errors import DerivationError, NoSolutionError, ThrustlineError
from thrustline._base.function_source import FunctionSource
from thrustline._base.sources import Source, built_in_theories, file_or_cell
from thrustline.codegen.analysis.derive import derive, running
from thrustline.codegen.analysis.running.callers import is_users
from thrustline.codegen.analysis.running.watching import MODULE_PREFIX

Entries = Callable[[Any], None]


def entries_of(source: Source) -> tuple[Entries, Path]:
    """The entries, and the folder of their tables. A copy of a built-in file keeps its entries."""
    if source.built_in:
        return built_in_entries(source)
    if isinstance(source, FunctionSource):
        return _none, Path.cwd()
    with running(source.path) as load:
        entries = getattr(load(source.path), "audit", None)
    if callable(entries):
        return entries, source.path.parent
    if entries is not None and not isinstance(entries, ModuleType):
        raise DerivationError(f"{source.path}: audit must be a function, as in def audit(a)")
    original = built_in_theories().get(source.name.replace("_", "-"))
    return built_in_entries(original) if original else (_none, source.path.parent)


def built_in_entries(source: Source) -> tuple[Entries, Path]:
    name = f"thrustline.derivations.printed.{source.module_name}"
    if find_spec(name) is None:
        return _none, source.path.parent
    module = import_module(name)
    return module.audit, Path(str(module.__file__)).parent


@contextmanager
def located_errors() -> Iterator[None]:
    """Report an error in the entries with the file and line of the entry."""
    try:
        yield
    except (Exception, SystemExit) as error:
        calls = traceback.walk_tb(error.__traceback__)
        frames = [
            (frame, line)
            for frame, line in takewhile(lambda call: call[0].f_code is not derive.__code__, calls)
            if is_entry(frame)
        ]
        ours = isinstance(error, ThrustlineError)
        cause = str(error) if ours else f"{type(error).__name__}: {error}"
        place = "".join(
            f"{file_or_cell(f.f_code.co_filename)}, line {line}: " for f, line in frames[-1:]
        )
        kind = NoSolutionError if isinstance(error, NoSolutionError) else DerivationError
        raise kind(f"{place or 'audit(a): '}{cause}") from error


def is_entry(frame: FrameType) -> bool:
    own = (MODULE_PREFIX, "thrustline.derivations.printed")
    if str(frame.f_globals.get("__name__")).startswith(own):
        return True
    # A function of the host program, if it is the audit that has called it.
    callers = (str(its.f_globals.get("__name__")) for its, _ in traceback.walk_stack(frame))
    return is_users(frame) and (frame.f_back is None or "thrustline._audit.run" in callers)


def _none(audit: Any) -> None:
    """A theory with nothing printed to compare."""
