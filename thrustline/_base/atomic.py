"""Writing a file so that readers see the old one or the new one, never a part."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` in one step, unless the block raises."""
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as file:  # a device or pipe is not replaced; a folder fails here
                yield file
            return
        target = Path(os.path.realpath(path))  # write through a link, not over it
        target.parent.mkdir(parents=True, exist_ok=True)
        scratch = target.with_name(f".{target.name[:64]}.{os.urandom(6).hex()}.tmp")
        try:
            with scratch.open("wb") as file:
                yield file
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror or error}") from None


def write_atomically(path: Path, content: str | bytes) -> None:
    """Text is written as UTF-8, with its own line ends."""
    with replacing(path) as file:
        file.write(content.encode("utf-8") if isinstance(content, str) else content)


def is_same_file(path: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.samefile(other)
    return False


def refuse_overwriting(output: Path | None, *inputs: Path | None) -> None:
    if output and any(is_same_file(output, path) for path in inputs if path):
        raise InputError(f"{output}: the command reads this file, so it cannot write it")
