"""What a derivation read while it ran, in a form that can be checked later without running it."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path

from .sources import package_folder

_PYTHON_AND_OURS = [
    Path(os.__file__).parent,
    Path(sys.base_prefix, "DLLs"),
    Path(__file__).parents[1],
    package_folder("codegen"),
]


@dataclass
class Readings:
    """The answer to each question that a run asked, by the kind of question and its subject.

    A run is not `repeatable` if it used what cannot be asked again, such as a clock or a database.
    """

    answers: dict[str, dict[str, str]] = field(default_factory=dict)
    repeatable: bool = True

    @classmethod
    def of_files(cls, files: Iterable[Path]) -> "Readings":
        return cls({"file": {str(file): _ask("file", str(file)) for file in files}})

    def note(self, kind: str, subject: str, answer: str | None = None) -> None:
        known = self.answers.setdefault(kind, {})
        if subject not in known:
            known[subject] = _ask(kind, subject) if answer is None else answer

    def unchanged(self) -> bool:
        return all(
            _ask(kind, subject) == answer
            for kind, known in self.answers.items()
            for subject, answer in known.items()
        )

    @property
    def files(self) -> list[Path]:
        return [Path(file) for file, answer in self.answers.get("file", {}).items() if answer]

    @property
    def hash(self) -> str:
        """Of what `files` held, whatever their place, order or line ends."""
        contents = sorted(self.answers.get("file", {}).values())
        return digest("".join(contents))[:16]


def digest(content: str | bytes) -> str:
    data = content.encode("utf-8", "surrogatepass") if isinstance(content, str) else content
    return sha256(data).hexdigest()[:32]


def file_digest(content: bytes) -> str:
    """Line ends count only in a binary file."""
    with suppress(UnicodeDecodeError):
        return digest(content.decode("utf-8").replace("\r\n", "\n"))
    return digest(content)


def is_installed(path: Path) -> bool:
    """Whether this belongs to Python, to Thrustline or to an installed library."""
    in_packages = {"site-packages", "dist-packages"} & set(path.parts)
    return bool(in_packages) or any(map(path.is_relative_to, _PYTHON_AND_OURS))


def module_in(name: str, folders: Iterable[str], is_file: Callable[[Path], bool]) -> Path | None:
    """The first source file of this module. Python's own finders remember folders for too long."""
    forms = (Path(name, "__init__.py"), Path(f"{name}.py"))
    return next(
        filter(is_file, (Path(f, form).absolute() for f in folders for form in forms)), None
    )


def module_place(name: str) -> Path | None:
    """The file or folder that this process has for a top-level module."""
    loaded = getattr(sys.modules.get(name), "__file__", None)
    if loaded and is_installed(Path(loaded)):
        return Path(loaded)
    if found := module_in(name, map(str, sys.path), os.path.isfile) or loaded:
        return Path(found)
    with suppress(ImportError, ValueError):
        if spec := find_spec(name):
            places = [spec.origin] if spec.has_location else spec.submodule_search_locations
            return next((Path(place) for place in places or () if place), None)
    return None


def _module(name: str) -> str:
    place = module_place(name)
    # A library is too large to read, but an upgrade writes its files anew.
    return f"{place} {place.stat().st_mtime_ns if place and is_installed(place) else ''}"


_QUESTIONS: dict[str, Callable[[str], str]] = {
    "file": lambda path: file_digest(Path(path).read_bytes()) if Path(path).is_file() else "",
    "presence": lambda path: f"{Path(path).is_file()} {Path(path).resolve(strict=True)}",
    "listing": lambda path: digest(repr(sorted(entry.name for entry in Path(path).iterdir()))),
    "variable": lambda name: digest(repr(os.environ.get(name))),  # its value may be a secret
    "variables": lambda _: digest(repr(sorted(os.environ))),
    "working folder": lambda _: str(Path.cwd()),
    "module": _module,
}


def _ask(kind: str, subject: str) -> str:
    try:
        return _QUESTIONS[kind](subject)
    except (OSError, ValueError, RuntimeError):
        return ""
