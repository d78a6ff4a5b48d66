"""Generated solvers on disk, each kept for as long as all that it was made of stays the same."""

import json
import os
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path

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


def fetch(source: Source, changed: Changed) -> tuple[Spec, str, Readings] | None:
    with suppress(*UNUSABLE):
        checksum, text = _entry_path(source, changed).read_text(encoding="utf-8").split("\n", 1)
        entry = json.loads(text)
        readings = Readings(**entry["readings"])
        if checksum == digest(text) and readings.unchanged():
            return Spec.from_json(entry["spec"]), entry["code"], readings
    return None


def store(source: Source, changed: Changed, spec: Spec, code: str, readings: Readings) -> None:
    with suppress(*UNUSABLE):
        text = json.dumps({"spec": spec.to_json(), "code": code, "readings": asdict(readings)})
        write_atomically(_entry_path(source, changed), f"{digest(text)}\n{text}")


def discard(source: Source, changed: Changed) -> None:
    with suppress(*UNUSABLE):
        _entry_path(source, changed).unlink()


def _entry_path(source: Source, changed: Changed) -> Path:
    return cache_folder() / f"{digest(repr((source, changed, _toolchain_hash())))}.solver"


@cache
def _toolchain_hash() -> str:
    """Of all of Thrustline's source, wherever in it the generator lies."""
    folders = {Path(__file__).parents[1], package_folder("codegen"), DERIVATIONS}
    files = {
        os.path.join(folder, name)  # noqa: PTH118
        for top in folders
        for folder, _, names in os.walk(top)
        for name in names
        if not name.endswith((".csv", ".md")) and not folder.endswith("__pycache__")
    }
    return digest(b"\0".join(Path(file).read_bytes() for file in sorted(files)))
