"""`thrustline copy`."""

import ast
import io
import os
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from thrustline._base.errors import InputError
from thrustline._base.sources import DERIVATIONS, ORIGINAL, built_in_theories
from thrustline._base.syntax import parse_python
from thrustline._base.typed_text import one_of

from . import options
from .terminal import say


def command(
    theory: Annotated[str, typer.Argument(metavar="THEORY", help="A built-in name.")],
    output: Annotated[Path, options.written("The folder to write to.", "FOLDER")],
) -> None:
    """Write out a built-in theory's derivation, with all that it needs, for you to edit."""
    entry = built_in_theories()[one_of(theory, built_in_theories(), "built-in theory")].path
    files = {file.relative_to(DERIVATIONS).as_posix(): file.read_bytes() for file in _needed(entry)}
    _write(output, files | {ORIGINAL: _archive(files)})
    copy = output / (entry.parent.name if entry.name == "__init__.py" else entry.name)
    say(f"Wrote {copy}, and {len(files) - 1} more files of its derivation.")
    say(f"Keep {output / ORIGINAL} as it is: by it, reports mark the equations that you change.")


def _needed(entry: Path) -> list[Path]:
    found = [entry]
    for file in found:
        found += [other for other in dict.fromkeys(_imported(file)) if other not in found]
    return sorted(found)


def _imported(file: Path) -> Iterator[Path]:
    """The files that its relative imports run, with those of the packages on the way."""
    for node in ast.walk(parse_python(file.read_text(encoding="utf-8"), str(file))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for place in (module.parent, module, *(module / name.name for name in node.names)):
                if DERIVATIONS in place.parents:
                    yield from filter(
                        Path.is_file, (place / "__init__.py", place.with_suffix(".py"))
                    )


def _archive(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _write(folder: Path, files: dict[str, bytes]) -> None:
    """All of them or none, and none in the place of what is there."""
    tops = sorted({name.split("/")[0] for name in files})
    moved: list[str] = []
    try:
        for top in tops:
            if os.path.lexists(folder / top):
                raise InputError(f"{folder / top}: this exists, and `copy` never overwrites")
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".") as scratch:
            for name, content in files.items():
                Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
                Path(scratch, name).write_bytes(content)
            try:
                for top in tops:
                    Path(scratch, top).rename(folder / top)
                    moved.append(top)
            except BaseException:
                for top in moved:
                    (folder / top).rename(Path(scratch, top))
                raise
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror or error}") from None
