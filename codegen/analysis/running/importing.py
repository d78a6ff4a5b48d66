"""Importing the files of a derivation afresh, apart from the modules of the host program."""

import builtins
import importlib
import linecache
import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.util import decode_source, resolve_name, spec_from_file_location
from io import StringIO
from itertools import count
from pathlib import Path
from types import ModuleType

from thrustline._base.errors import DerivationError
from thrustline._base.readings import Readings, file_digest, is_installed, module_in, module_place
from thrustline._base.sources import DERIVATIONS
from thrustline._base.typed_text import encoding_of, unreadable
from thrustline.vocabulary._model import Model

from .slips import run_checked
from .watching import MODULE_PREFIX, unwatched

_SHARED = {"thrustline", "sympy", "mpmath"}  # their classes must be ours, however installed
_CLOCKS_AND_DICE = {"time", "datetime", "random", "secrets", "uuid"}
_numbers = count()


class Importer:
    """The `import` of one run. Libraries are Python's business; all else is read from its text.

    Each folder becomes a private package. That package spans the built-in derivations too, so a
    copy of one of those runs anywhere. The files see a `sys.path` of their own.
    """

    def __init__(self, readings: Readings, model: Model | None) -> None:
        self._readings, self._model = readings, model
        self._packages: dict[Path, str] = {}
        self._modules: dict[str, ModuleType] = {}
        self._host_path = list(sys.path)
        self._views = {
            "sys": _view(sys, path=list(sys.path)),
            "importlib": _view(importlib, import_module=self._by_name, reload=lambda fresh: fresh),
        }
        self._builtins = vars(builtins) | {"__import__": self._import}

    def load(self, file: Path) -> ModuleType:
        """Run the file that holds a `derive`."""
        return self._run(self._private_name(file), file, checked=True)

    def close(self) -> None:
        for name in self._modules:
            sys.modules.pop(name, None)

    def _import(
        self,
        name: str,
        globals: Mapping[str, str] | None = None,
        locals: object = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        module = self._by_name("." * level + name, (globals or {}).get("__package__"))
        if not fromlist:
            return self._by_name(name.partition(".")[0]) if name else module
        if module.__name__ not in self._modules:
            builtins.__import__(name, fromlist=fromlist)
        elif hasattr(module, "__path__"):
            for part in getattr(module, "__all__", ()) if "*" in fromlist else fromlist:
                if not hasattr(module, part):
                    self._own(f"{module.__name__}.{part}")
        return module

    def _by_name(self, name: str, package: str | None = None) -> ModuleType:
        full = resolve_name(name, package)
        top, dot, rest = full.partition(".")
        if top not in self._modules:
            with unwatched():
                place = self._users_module(top)
            if place is None:
                return self._views.get(full) or self._library(full)
            full = self._private_name(place) + dot + rest
        if module := self._own(full):
            return module
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)

    def _added_folders(self) -> list[str]:
        return [str(folder) for folder in self._views["sys"].path if folder not in self._host_path]

    def _library(self, name: str) -> ModuleType:
        added = [] if name in sys.modules else self._added_folders()
        sys.path.extend(added)
        try:
            return importlib.import_module(name)
        finally:
            for folder in added:
                sys.path.remove(folder)

    def _users_module(self, name: str) -> Path | None:
        """Where a top-level module lies, unless it is a library or is missing."""
        if name in _SHARED:
            return None
        usual = module_place(name)
        if name in sys.stdlib_module_names and name in sys.modules:
            self._readings.repeatable &= name not in _CLOCKS_AND_DICE
            if usual is None or is_installed(usual):
                return None
        if name == "__main__" or (usual is None and name in sys.modules):
            self._readings.repeatable = False  # it lives in the host program, not in a file
            return None
        self._readings.note("module", name)
        place = usual
        if added := self._added_folders():
            if not all(Path(folder).is_absolute() for folder in added):
                self._readings.note("working folder", "")
            found = module_in(name, map(str, self._views["sys"].path), self._is_file)
            place = found or usual or next(iter(self._folders(name, added)), None)
        if place is None or is_installed(place):
            return None
        folder = _unit(place)
        if record := next(folder.parent.glob(f"{name}-*.dist-info"), None):
            self._readings.note("presence", str(record))  # installed too, in a folder of its own
            return None
        compiled = any(next(folder.rglob(form), None) for form in ("*.so", "*.pyd"))
        if compiled or not (place.is_dir() or (place.suffix == ".py" and place.is_file())):
            self._readings.repeatable = False  # Python alone can load it, and only once
            return None
        return place

    def _private_name(self, place: Path) -> str:
        unit = _unit(place)
        if unit.parent not in self._packages:
            name = self._packages[unit.parent] = f"{MODULE_PREFIX}{next(_numbers)}"
            self._new(name, [unit.parent, DERIVATIONS])
        return f"{self._packages[unit.parent]}.{unit.stem.replace('.', '_')}"

    def _own(self, name: str) -> ModuleType | None:
        parent, _, last = name.rpartition(".")
        package = self._modules.get(parent) or (self._own(parent) if parent else None)
        if name in self._modules or package is None:
            return self._modules.get(name)
        folders = getattr(package, "__path__", [])
        with unwatched():
            file = module_in(last, folders, self._is_file)
            inner = [] if file else self._folders(last, folders)
        if file:
            module = self._run(name, file, checked=DERIVATIONS not in file.parents)
        elif inner:
            module = self._new(name, inner)
        else:
            return None
        setattr(package, last, module)
        return module

    def _is_file(self, path: Path) -> bool:
        self._readings.note("presence", str(path))
        return os.path.isfile(path)  # noqa: PTH113

    def _folders(self, name: str, parents: Sequence[str]) -> list[Path]:
        places = [Path(parent, name).absolute() for parent in parents]
        return [place for place in places if not self._is_file(place) and place.is_dir()]

    def _new(self, name: str, folders: Sequence[Path]) -> ModuleType:
        module = self._modules[name] = sys.modules[name] = ModuleType(name)
        module.__package__ = name if folders else name.rpartition(".")[0]
        if folders:
            module.__path__ = [str(folder) for folder in folders]
        return module

    def _run(self, name: str, file: Path, *, checked: bool) -> ModuleType:
        with unwatched():
            text = self._text(file)
        module = self._new(name, [file.parent] if file.name == "__init__.py" else [])
        spec = spec_from_file_location(name, file)
        vars(module).update(__file__=str(file), __spec__=spec, __builtins__=self._builtins)
        try:
            run_checked(file, text, vars(module), self._model if checked else None)
        except BaseException:
            del self._modules[name], sys.modules[name]
            raise
        return module

    def _text(self, file: Path) -> str:
        try:
            content, status = file.read_bytes(), file.stat()
        except OSError as error:
            raise unreadable(file, error) from None
        self._readings.note("file", str(file), file_digest(content))
        text = _decoded(file, content)
        # Messages and the written order of terms come from these lines.
        lines = StringIO(text).readlines()
        linecache.cache[str(file)] = (status.st_size, status.st_mtime, lines, str(file))
        return text


def _unit(place: Path) -> Path:
    return place.parent if place.name == "__init__.py" else place


def _view(module: ModuleType, **own: object) -> ModuleType:
    view = ModuleType(module.__name__)
    vars(view).update(own, __getattr__=lambda name: getattr(module, name))
    return view


def _decoded(file: Path, content: bytes) -> str:
    """As Python reads it, or as UTF-16 or UTF-32, which Python refuses."""
    encoding = encoding_of([content])
    with suppress(SyntaxError, UnicodeError, LookupError):
        if encoding.startswith(("utf-16", "utf-32")):
            return StringIO(content.decode(encoding), newline=None).read()
        return decode_source(content)
    raise DerivationError(f"{file}: cannot tell the file's encoding. Save it as UTF-8")
