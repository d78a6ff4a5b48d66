"""Generated solvers on disk, each kept for as long as all that it was made of stays the same."""

import json
import marshal
import os
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from importlib.util import MAGIC_NUMBER
from pathlib import Path
from types import CodeType
from typing import Any

from .atomic import write_atomically
from .readings import Readings, digest
from .sources import DERIVATIONS, Source, package_folder
from .spec import Choice, Spec

Changed = tuple[tuple[str, Choice], ...]  # the assumptions that differ from the defaults
# A damaged or missing copy is generated again, and a cache that cannot be written is skipped.
UNUSABLE = (OSError, ValueError, TypeError, KeyError, AttributeError, RuntimeError)


def cache_folder() -> Path:
    if chosen := os.environ.get("THRUSTLINE_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("thrustline", appauthor=False)


def read(name: str) -> bytes:
    """An entry as it was written under this name. Anything else raises one of `UNUSABLE`."""
    checksum, content = (cache_folder() / name).read_bytes().split(b"\n", 1)
    if checksum.decode() != digest(name.encode() + content):
        raise ValueError(f"{name} is damaged")
    return content


def write(name: str, content: bytes) -> None:
    with suppress(*UNUSABLE):
        checksum = digest(name.encode() + content).encode()
        write_atomically(cache_folder() / name, checksum + b"\n" + content)


def fetch(source: Source, changed: Changed) -> tuple[Spec, str, Readings] | None:
    with suppress(*UNUSABLE):
        entry = json.loads(read(_entry(source, changed)))
        readings = Readings(**entry["readings"])
        if readings.unchanged():
            return Spec.from_json(entry["spec"]), entry["code"], readings
    return None


def store(source: Source, changed: Changed, spec: Spec, code: str, readings: Readings) -> None:
    with suppress(*UNUSABLE):
        text = json.dumps({"spec": spec.to_json(), "code": code, "readings": asdict(readings)})
        write(_entry(source, changed), text.encode())


def fetch_program(source: Source, changed: Changed, solver: str) -> Any:
    """What was stored for the `solver` with this very text, or None."""
    import pickle

    with suppress(*UNUSABLE):
        kept, mark = read(f"compiled/{_entry(source, changed)}.program"), digest(solver).encode()
        if kept.startswith(mark):
            return pickle.loads(kept.removeprefix(mark))
    return None


def store_program(source: Source, changed: Changed, solver: str, program: object) -> None:
    import pickle

    with suppress(*UNUSABLE, pickle.PicklingError):
        content = digest(solver).encode() + pickle.dumps(program)
        write(f"compiled/{_entry(source, changed)}.program", content)


def discard(source: Source, changed: Changed) -> None:
    with suppress(*UNUSABLE):
        (cache_folder() / _entry(source, changed)).unlink()


def bytecode(code: str, title: str, place: object) -> CodeType:
    """Python takes longer to compile a module than to solve with it. Each `place` keeps one."""
    name, mark = f"compiled/{digest(repr((place, MAGIC_NUMBER)))}.bytecode", digest(code).encode()
    with suppress(*UNUSABLE):
        if (kept := read(name)).startswith(mark):
            loaded: CodeType = marshal.loads(kept.removeprefix(mark))
            return loaded
    made = compile(code, title, "exec")
    write(name, mark + marshal.dumps(made))
    return made


def _entry(source: Source, changed: Changed) -> str:
    # Of all of Thrustline's source, wherever in it the generator lies.
    generator = hash_of(Path(__file__).parents[1], package_folder("codegen"), DERIVATIONS)
    return f"{digest(repr((source, changed, generator)))}.solver"


@cache
def hash_of(*folders: Path) -> str:
    """Of the source code in these."""
    files = {
        os.path.join(folder, name)  # noqa: PTH118
        for top in folders
        for folder, _, names in os.walk(top)
        for name in names
        if not name.endswith((".csv", ".md")) and not folder.endswith("__pycache__")
    }
    contents = []
    for name in sorted(files):
        with open(name, "rb", buffering=0) as file:  # noqa: PTH123 (a Path takes twice as long)
            contents.append(file.read())
    return digest(b"\0".join(contents))
