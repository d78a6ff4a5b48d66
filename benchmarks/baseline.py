"""Thrustline as it was before it had a compiled target, to measure against."""

import io
import os
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "f70fffb"
ROOT = Path(__file__).resolve().parent.parent
# An installed package has these folders inside it.
_INSIDE = ("codegen", "derivations", "generated")


@contextmanager
def baseline() -> Iterator[tuple[Path, dict[str, str]]]:
    """That commit's tree, and an environment in which `import thrustline` finds it.

    Run the subprocess with the tree as its working folder.
    """
    command = ["git", "-C", str(ROOT), "archive", COMMIT, "thrustline", "examples", *_INSIDE]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This needs a git clone with commit {COMMIT}: {archive.stderr.decode()}")
    with tempfile.TemporaryDirectory() as name:
        tree = Path(name).resolve()
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(tree)
        for folder in _INSIDE:
            (tree / folder).rename(tree / "thrustline" / folder)
        own = {"PYTHONPATH": str(tree), "THRUSTLINE_CACHE": str(tree / "cache")}
        yield tree, dict(os.environ) | own
