"""Run a derivation file under a set of assumptions, and check what it declared."""

import traceback
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from thrustline._base.errors import DerivationError, InputError, ThrustlineError
from thrustline._base.function_source import FunctionSource
from thrustline._base.readings import Readings
from thrustline._base.sources import DERIVATIONS, Source, file_or_cell, locate
from thrustline._base.spec import Choice, spell
from thrustline._base.text import suggest
from thrustline.vocabulary import Theory
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._pen import Pen, writing_with
from thrustline.vocabulary._shown import settle_shown_units
from thrustline.vocabulary._sight import Sight, seeing_through

from .changes import mark_changes
from .checks import check_model
from .closed_forms import check_closed_forms
from .dimensions import check_dimensions
from .doubts import doubts_about
from .drawings import check_drawings
from .running.callers import is_users
from .running.deadline import Overdue, deadline
from .running.fingerprint import fingerprint
from .running.guarded_sight import GuardedSight
from .running.importing import Importer
from .running.slips import cause_of
from .running.watching import MODULE_PREFIX, watching

_recent: deque[tuple[Source, Model]] = deque(maxlen=32)
_recent_built_in = _recent.copy()  # these are slow to derive, so no other run pushes them out


def derive(
    source: Source,
    assumptions: Mapping[str, Choice] | None = None,
    *,
    dimensions: bool = True,
    wanted: str | None = None,
) -> Model:
    """The checked model of a theory. Only the audit turns off the check of `dimensions`.

    Recent models are shared between callers, who must not change them. One that another run may
    not repeat is given again only where its fingerprint is `wanted`.
    """
    given = {name: spell(choice) for name, choice in (assumptions or {}).items()}
    kept = _recent_built_in if source.built_in else _recent
    recent = [model for its, model in kept.copy() if its == source]
    model = next((model for model in recent if _answers(model, given, wanted)), None)
    if isinstance(source, FunctionSource):
        model = _of_function(source, given)
    elif model is None:
        model = _run(source, given)
        kept.appendleft((source, model))
    if dimensions:
        check_dimensions(model)
        check_drawings(model, dimensions=True)
    return model


def settled(source: Source) -> Source:
    """The source for many runs in a row, such as an audit's, checked once and not before each."""
    if not isinstance(source, FunctionSource):
        return source
    for key in list(source.fingerprints):
        _run_alike(source, key)
    return replace(
        source, may_change=False, modules=dict(source.modules), solvers=dict(source.solvers)
    )


def _of_function(source: FunctionSource, given: Mapping[str, str]) -> Model:
    """Each model is kept. A further one is derived only if all before it come out as they did."""
    known = _of_function(source, {}).assumptions if given else {}
    key = tuple(sorted(given.items() - {(name, spell(a.value)) for name, a in known.items()}))
    if key not in source.models:
        if source.may_change and key not in source.fingerprints:
            settled(source)
        source.models[key] = _run_alike(source, key)
    return source.models[key]


def _run_alike(source: FunctionSource, key: tuple[tuple[str, Choice], ...]) -> Model:
    model = _run(source, dict(key))
    if source.fingerprints.setdefault(key, model.fingerprint) != model.fingerprint:
        raise InputError(
            f"{source.where} now gives other formulas than when this theory was made, since "
            "something that it uses has changed. Make the theory and its cases again"
        )
    return model


def _answers(model: Model, given: Mapping[str, str], wanted: str | None) -> bool:
    defaults = {name: spell(its.choices[0]) for name, its in model.assumptions.items()}
    in_force = {name: spell(its.value) for name, its in model.assumptions.items()}
    usable = model.fingerprint == wanted if wanted else model.readings.repeatable
    return usable and in_force == defaults | dict(given) and model.readings.unchanged()


def _run(source: Source, chosen: Mapping[str, Choice]) -> Model:
    def built_in(name: str) -> Callable[..., None]:
        included.append(name)
        return _entry(load(locate(name, built_in_only=True).path))

    model = Model(source.name)
    included: list[str] = []
    theory = Theory(model, chosen, built_in)
    # The tests hold that the built-in theories come out the same when they run as a copy would.
    sight = None if source.built_in else Sight(lambda: [model])
    function = source.function if isinstance(source, FunctionSource) else None
    sight = sight if function is None else GuardedSight(model, str(source.path))
    with (
        running(source.path, model) as load,
        writing_with(Pen(model.quantities) if sight else None),
    ):
        entry = _entry(load(source.path)) if function is None else function
        with seeing_through(sight):
            entry(theory)
    for doubt in sight.doubts(model) if sight else ():
        theory.warn(True, doubt)
    settle_shown_units(model)
    model.title = model.title or source.name
    for name, replacement in model.awaited.items():
        known = [step.name for step in model.steps]
        cause = f"nothing of this name is defined or stated after it. {suggest(name, known)}"
        raise DerivationError(f"{replacement.origin}: {name}: {cause}")
    for name in chosen.keys() - model.assumptions.keys():
        raise InputError(f"{name}: no such assumption. {suggest(name, model.assumptions)}")
    if not model.results:
        raise DerivationError(f"{source.where}: no result is published; call t.result(name, ...)")
    check_model(model, by_quadrature=not source.built_in)
    check_drawings(model, dimensions=False)
    if not source.built_in:
        check_closed_forms(model)
        for doubt in list(doubts_about(model)):
            theory.warn(True, doubt)
        mark_changes(model, source, included, derive)
    model.source_hash = model.readings.hash
    # A built-in theory reads nothing but its files.
    model.fingerprint = model.source_hash if source.built_in else fingerprint(model)
    if function is not None:  # it has no text to go by
        model.source_hash = model.fingerprint
    return model


@contextmanager
def running(path: Path, model: Model | None = None) -> Iterator[Callable[[Path], ModuleType]]:
    """Give a loader of derivation files, and report whatever they raise with its file and line.

    `model` is the one that they are about to fill. What they read is noted in it.
    """
    readings = model.readings if model else Readings()
    try:
        with (
            closing(Importer(readings, model)) as importer,
            watching(readings),
            # The built-in theories are known to finish, however slow the machine.
            nullcontext() if DERIVATIONS in path.parents else deadline(),
        ):
            yield importer.load
    except (ThrustlineError, KeyboardInterrupt):
        raise
    except BaseException as error:
        raise DerivationError(_explain(error, path)) from error


def _entry(module: ModuleType) -> Callable[..., None]:
    entry = getattr(module, "derive", None)
    if not callable(entry):
        raise DerivationError(f"{module.__file__}: a derivation file needs a function derive(t)")
    return entry


def _explain(error: BaseException, path: Path) -> str:
    if isinstance(error, SyntaxError):
        return f"{error.filename or path}, line {error.lineno or 1}: {error.msg}"
    calls = list(traceback.walk_tb(error.__traceback__))
    own = [
        (frame, line)
        for frame, line in calls
        if str(frame.f_globals.get("__name__")).startswith(MODULE_PREFIX)
    ] or [(f, line) for f, line in calls if is_users(f) or f.f_code.co_filename == str(path)]
    cause = str(error) if isinstance(error, Overdue) else cause_of(error)
    if not own:
        return f"{file_or_cell(str(path))}: {cause}"
    frame, line = own[-1]
    if isinstance(error, NameError) and error.name:
        known = [*frame.f_locals, *(name for name in frame.f_globals if name[0] != "_")]
        cause = f"{error.name} is not defined. {suggest(error.name, known)}"
    if isinstance(error, ModuleNotFoundError) and path.with_name(f"{error.name}.py").exists():
        cause = f"Import a file beside the derivation with a dot: from .{error.name} import ..."
    statement = traceback.StackSummary.extract([(frame, line)])[0].line
    return f"{file_or_cell(frame.f_code.co_filename)}, line {line}: {statement}\n{cause}"
