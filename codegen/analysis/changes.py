"""Finding the steps in which a derivation departs from the built-in theory that it comes from."""

import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from thrustline._base.cache import UNUSABLE
from thrustline._base.errors import DerivationError, InputError
from thrustline._base.readings import file_digest
from thrustline._base.sources import (
    DERIVATIONS,
    ORIGINAL,
    Source,
    built_in_theories,
    package_folder,
)
from thrustline._base.spec import Choice, Spec, spell
from thrustline.vocabulary._model import Change, Model
from thrustline.vocabulary._steps import Condition, Step

RELEASED = DERIVATIONS / "released.txt"  # a digest of each version that users may have copied
_Derive = Callable[[Source, Mapping[str, Choice]], Model]


def mark_changes(model: Model, source: Source, included: Collection[str], derive: _Derive) -> None:
    """List the changed steps, and take from them the words and the citation of the original."""
    original = None
    if included:
        if model.replaced:
            original = _derived(built_in_theories()[next(iter(included))], model, derive)
    elif theory := _resembled(model):
        original = _original_of_copy(model, source, theory, derive)
    before = dict(_keyed(original)) if original and original is not model else {}
    cited = {step.source for step in before.values()} - {""}
    for key, step in _keyed(model):
        old, replaced = before.get(key), step.name in model.replaced
        if not replaced and (original is model or (old and _text(old) == _text(step))):
            # It prints as in the built-in theory.
            _set(step, origin=replace(step.origin, written=tuple(step.origin.written)))
        elif replaced or old or (step.source in cited and not included):  # the last is renamed
            says = step.says if replaced or not old or step.says != old.says else ""
            own = step.source if replaced or step.source not in cited else ""
            follows = bool(included) and not replaced
            _set(step, says=says, source=f"changed, {own}" if own else "changed")
            model.changes[step] = Change(original, old, follows)


def released_digests() -> set[str]:
    """Those of the built-in derivations' files, in this release and in each before it."""
    files = set(DERIVATIONS.rglob("*.py")) - set(DERIVATIONS.glob("printed/**/*.py"))
    known = RELEASED.read_text(encoding="utf-8").split()
    return {*known, *(file_digest(file.read_bytes())[:12] for file in files)}


def _set(step: Step, **fields: object) -> None:
    for name, value in fields.items():  # in place, since the model knows steps by identity
        object.__setattr__(step, name, value)


def _keyed(model: Model) -> Iterator[tuple[object, Step]]:
    """Each step with what it is known by in another model."""
    seen: Counter[object] = Counter()
    for step in (*model.steps, *model.balances):
        name = step.message.text if isinstance(step, Condition) else step.name
        seen[type(step), name] += 1
        yield (type(step), name, seen[type(step), name]), step


def _text(step: Step) -> list[str]:
    return [str(formula) for formula in (*step.written, *step.formulas)]


@cache
def _specs() -> dict[str, Spec]:
    found = {}
    for name, source in built_in_theories().items():
        with suppress(*UNUSABLE):
            file = package_folder("generated") / f"{source.module_name}.json"
            found[name] = Spec.from_json(file.read_text(encoding="utf-8"))
    return found


def _resembled(model: Model) -> Source | None:
    """The built-in theory with most of whose inputs this one agrees, whatever its file's name."""

    def share(name: str) -> tuple[float, bool]:
        spec = _specs()[name]
        own, its = ({(k, x.symbol) for k, x in one.inputs.items()} for one in (model, spec))
        same_source = bool(model.references.items() & spec.references.items())
        is_named = spec.title == model.title or model.name.replace("_", "-") == name
        return len(own & its) / len(own | its) * (same_source + is_named), is_named

    best = max(_specs(), key=share, default=None)
    return built_in_theories()[best] if best and share(best)[0] >= 0.5 else None


def _original_of_copy(
    model: Model, source: Source, theory: Source, derive: _Derive
) -> Model | None:
    """What a copy gave before it was edited; the model itself, if it never was."""
    answers = model.readings.answers.get("file", {})
    digests = {digest[:12] for file, digest in answers.items() if file.endswith(".py")}
    if str(source.path) not in answers:  # a function has no file to know it by
        return _derived(theory, model, derive)
    if digests <= released_digests():
        return model
    archive = source.path.parents[source.path.name == "__init__.py"] / ORIGINAL
    model.readings.note("presence", str(archive))
    if not archive.is_file():
        return _derived(theory, model, derive)
    model.readings.note("file", str(archive))
    with tempfile.TemporaryDirectory() as folder:
        try:
            with zipfile.ZipFile(archive) as files:
                files.extractall(folder)
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            cause = "Restore it, or delete it to compare the copy with the built-in theory"
            raise DerivationError(f"{archive}: cannot be read ({error}). {cause}") from None
        entries = (f"{theory.module_name}.py", f"{theory.module_name}/__init__.py")
        path = next(filter(Path.is_file, (Path(folder, name) for name in entries)), None)
        return _derived(replace(theory, path=path or theory.path), model, derive)


def _derived(theory: Source, model: Model, derive: _Derive) -> Model | None:
    """The theory under those of the model's assumptions that it knows."""
    offered = _specs()[theory.name].assumptions if theory.name in _specs() else {}
    chosen = {
        name: its.value
        for name, its in model.assumptions.items()
        if name in offered and spell(its.value) in map(spell, offered[name].choices)
    }
    try:
        return derive(theory, chosen)
    except InputError:  # the original does not allow them together
        return derive(theory, {})
