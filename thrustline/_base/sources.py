"""Finding a theory's derivation file."""

import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from .errors import InputError
from .text import suggest


def package_folder(name: str) -> Path:
    """Where a part of the package lies, found without importing it."""
    spec = find_spec(f"thrustline.{name}")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


DERIVATIONS = package_folder("derivations")
ORIGINAL = "original.zip"  # beside a copy of a built-in theory: its files before any edit
_SHARED = {"mechanics", "printed"}


@dataclass(frozen=True)
class Source:
    """A theory's name and its derivation: a file, or the `__init__.py` of a folder."""

    name: str
    path: Path
    built_in: bool

    @property
    def module_name(self) -> str:
        return self.name.replace("-", "_")

    @property
    def where(self) -> str:
        """How a message about the derivation starts."""
        return str(self.path)

    @property
    def label(self) -> str:
        """What a report calls it."""
        return self.name if self.built_in else self.path.name


@cache
def built_in_theories() -> dict[str, Source]:
    files = [*DERIVATIONS.glob("[a-z]*.py"), *DERIVATIONS.glob("[a-z]*/__init__.py")]
    named = {_stem(file).replace("_", "-"): file for file in files if _stem(file) not in _SHARED}
    return {name: Source(name, named[name], built_in=True) for name in sorted(named)}


def locate(theory: str, folder: Path | None = None, *, built_in_only: bool = False) -> Source:
    """The built-in theory of this name, or the derivation at this path relative to `folder`."""
    known = built_in_theories()
    if theory in known:
        return known[theory]
    path = (folder or Path()) / theory.replace("\\", "/")
    try:
        file = path / "__init__.py" if path.is_dir() else path
        found = not built_in_only and file.suffix == ".py" and file.is_file()
    except (OSError, ValueError):
        found = False
    if found:
        return Source(_stem(file.resolve()), file.resolve(), built_in=False)
    if theory.endswith(".py") and not built_in_only:
        raise InputError(f"theory: there is no derivation file {path}")
    raise InputError(
        f"theory: {theory!r} is neither a built-in theory nor a .py file. {suggest(theory, known)}"
    )


def file_or_cell(file: str) -> str:
    """The name of a file, or "Cell In[3]" for one that IPython made up for a cell."""
    with suppress(KeyError, AttributeError, TypeError):
        return " ".join(sys.modules["IPython"].get_ipython().compile.format_code_name(file))
    return file


def _stem(file: Path) -> str:
    return file.parent.name if file.name == "__init__.py" else file.stem
