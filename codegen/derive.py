"""Run a derivation file under a set of assumptions, and check what it declared."""

import importlib
import importlib.util
import sys
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, redirect_stdout
from itertools import count
from pathlib import Path
from types import ModuleType

from thrustline._errors import DerivationError, InputError, ThrustlineError
from thrustline._sources import DERIVATIONS, Source, locate
from thrustline._spec import Choice, spell
from thrustline._text import suggest
from thrustline.vocabulary import Theory
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._watch import Watcher, watching

from .checks import check_model
from .deadline import Overdue, deadline
from .dimensions import check_dimensions
from .drawings import check_drawings
from .slips import cause_of, run_checked

_packages = count()
_recent: deque[tuple[Source, Model]] = deque(maxlen=32)


def derive(
    source: Source, assumptions: Mapping[str, Choice] | None = None, *, dimensions: bool = True
) -> Model:
    """The checked model of a theory. Only the audit turns off the check of `dimensions`.

    Recent models are shared between callers, who must not change them.
    """
    given = {name: spell(choice) for name, choice in (assumptions or {}).items()}
    model = next((m for its, m in _recent if its == source and _answers(m, source, given)), None)
    if model is None:
        model = _run(source, given)
        _recent.appendleft((source, model))
    if dimensions:
        check_dimensions(model)
        check_drawings(model, dimensions=True)
    return model


def _answers(model: Model, source: Source, given: Mapping[str, str]) -> bool:
    defaults = {name: spell(its.choices[0]) for name, its in model.assumptions.items()}
    in_force = {name: spell(its.value) for name, its in model.assumptions.items()}
    return model.source_hash == source.hash and in_force == defaults | dict(given)


def _run(source: Source, chosen: Mapping[str, Choice]) -> Model:
    def built_in(name: str) -> Callable[..., None]:
        return _entry(load(locate(name, built_in_only=True).path))

    theory = Theory(source.name, chosen, built_in)
    model = theory._model
    # The tests hold that the built-in theories come out the same when they are watched.
    watcher = None if source.built_in else Watcher(lambda: [model])
    with running(source.path, model) as load:
        entry = _entry(load(source.path))
        with watching(watcher):
            entry(theory)
    for doubt in watcher.doubts(model) if watcher else ():
        theory.warn(True, doubt)
    model.source_hash = source.hash
    model.title = model.title or source.name
    for name, replacement in theory._replacements.items():
        known = [step.name for step in model.steps]
        cause = f"nothing of this name is defined or stated after it. {suggest(name, known)}"
        raise DerivationError(f"{replacement.origin}: {name}: {cause}")
    for name in chosen.keys() - model.assumptions.keys():
        raise InputError(f"{name}: no such assumption. {suggest(name, model.assumptions)}")
    if not model.results:
        raise DerivationError(f"{source.path}: no result is published; call t.result(name, ...)")
    check_model(model)
    check_drawings(model, dimensions=False)
    return model


@contextmanager
def running(path: Path, model: Model | None = None) -> Iterator[Callable[[Path], ModuleType]]:
    """Give a loader of derivation files, and report whatever they raise with its file and line.

    A file is imported afresh into a package of its own. That package spans the file's folder and
    the built-in derivations, so a copy of one of those runs anywhere. What it prints goes to
    standard error, apart from the results. `model` is the one that it is about to fill.
    """
    prefix = f"_thrustline_derivation{next(_packages)}_"

    def load(file: Path) -> ModuleType:
        file = file.parent if file.name == "__init__.py" else file
        package = ModuleType(f"{prefix}{next(_packages)}")
        package.__path__ = [str(file.parent), str(DERIVATIONS)]
        sys.modules[package.__name__] = package
        name = f"{package.__name__}.{file.stem.replace('.', '_')}"
        target = file / "__init__.py" if file.is_dir() else file
        spec = importlib.util.spec_from_file_location(name, target)
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        # Compiled from the text, as cached bytecode can miss an edit made within a second.
        run_checked(target, module.__dict__, model)
        return module

    writes_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    importlib.invalidate_caches()
    try:
        # The built-in theories are known to finish, however slow the machine.
        with (
            nullcontext() if DERIVATIONS in path.parents else deadline(),
            redirect_stdout(sys.stderr),
        ):
            yield load
    except ThrustlineError:
        raise
    except (Exception, Overdue, SystemExit) as error:
        raise DerivationError(_explain(error, path)) from error
    finally:
        sys.dont_write_bytecode = writes_bytecode
        for name in [name for name in sys.modules if name.startswith(prefix)]:
            del sys.modules[name]


def _entry(module: ModuleType) -> Callable[..., None]:
    entry = getattr(module, "derive", None)
    if not callable(entry):
        raise DerivationError(f"{module.__file__}: a derivation file needs a function derive(t)")
    return entry


def _explain(error: BaseException, path: Path) -> str:
    if isinstance(error, SyntaxError):
        return f"{error.filename or path}, line {error.lineno or 1}: {error.msg}"
    own = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if str(frame.f_globals.get("__name__")).startswith("_thrustline_derivation")
    ]
    cause = str(error) if isinstance(error, Overdue) else cause_of(error)
    if not own:
        return f"{path}: {cause}"
    frame, line = own[-1]
    if isinstance(error, NameError) and error.name:
        known = [*frame.f_locals, *(name for name in frame.f_globals if name[0] != "_")]
        cause = f"{error.name} is not defined. {suggest(error.name, known)}"
    if isinstance(error, ModuleNotFoundError) and path.with_name(f"{error.name}.py").exists():
        cause = f"Import a file beside the derivation with a dot: from .{error.name} import ..."
    statement = traceback.StackSummary.extract([(frame, line)])[0].line
    return f"{frame.f_code.co_filename}, line {line}: {statement}\n{cause}"
