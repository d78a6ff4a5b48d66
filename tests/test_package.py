"""The shape of the project: what is packaged, and who may know what."""

import re
import subprocess
import sys
import tomllib

from support import EXAMPLES, ROOT

import thrustline
from thrustline._base.sources import built_in_theories

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def test_every_folder_of_code_is_packaged():
    setuptools = PROJECT["tool"]["setuptools"]
    folders = {
        ".".join([package, *file.parent.relative_to(ROOT / folder).parts])
        for package, folder in setuptools["package-dir"].items()
        for file in (ROOT / folder).rglob("*.py")
    }
    assert folders == set(setuptools["packages"])
    assert PROJECT["project"]["version"] == thrustline.__version__


def test_the_generator_names_no_theory():
    words = "|".join(
        [*(name for name in built_in_theories() if "-" in name), "Burgdorfer", "Stüssi"]
    )
    files = [file for file in (ROOT / "codegen").rglob("*") if file.suffix in (".py", ".jinja")]
    assert [file.name for file in files if re.search(words, file.read_text("utf-8"))] == []


def test_solving_imports_neither_sympy_nor_matplotlib():
    script = (
        "import sys; from thrustline._cli import main;"
        "status = main(['solve', sys.argv[1]]);"
        "sys.exit(status or sorted({'sympy', 'matplotlib'} & set(sys.modules)) or 0)"
    )
    command = [sys.executable, "-c", script, str(EXAMPLES / "stuessi-fig3.toml")]
    done = subprocess.run(command, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
