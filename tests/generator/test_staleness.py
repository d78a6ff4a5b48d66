"""Whatever a derivation imports or reads decides whether its solver is still good."""

import builtins
import importlib
import os
import py_compile
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from thrustline import DerivationError, InputError, _solvers
from thrustline._base.sources import locate
from thrustline._cli import main
from thrustline._studies.solved import derived

DERIVATION = """\
import importlib, json, os, sys, tomllib
from pathlib import Path
HERE = Path(__file__).parent
{}
def derive(t):
    x = t.input("x", "x", "1", "Länge", default=10)
    t.result("y", t.define("y", "1", "Result", int(K) * x))
"""
BY_FILE = """import importlib.util as u
spec = u.spec_from_file_location("k", HERE / "k.py")
spec.loader.exec_module(k := u.module_from_spec(spec)); K = k.K"""
PYTHON, NUMBER = "K = {:2}", "{:2}"
# How K is got, and the file that holds it. The folder `lib` is on the host's path.
ROUTES = {
    "relative": ("from .k import K", "k.py", PYTHON),
    "relative, by name": ("K = importlib.import_module('.k', __package__).K", "k.py", PYTHON),
    "absolute": ("from k import K", "lib/k.py", PYTHON),
    "absolute, by name": ("K = importlib.import_module('k').K", "lib/k.py", PYTHON),
    "reloaded": ("import k; K = importlib.reload(k).K", "lib/k.py", PYTHON),
    "transitive": ("from via import K", "lib/k.py", PYTHON),
    "in a package": ("import pack.k; K = pack.k.K", "lib/pack/k.py", PYTHON),
    "from a package": ("from pack import k; K = k.K", "lib/pack/k.py", PYTHON),
    "own path": ("sys.path.insert(0, str(HERE / 'own')); from k import K", "own/k.py", PYTHON),
    "by its file": (BY_FILE, "k.py", PYTHON),
    "runpy": ("import runpy; K = runpy.run_path(str(HERE / 'k.py'))['K']", "k.py", PYTHON),
    "open": ("with open('k.json') as file: K = json.load(file)", "k.json", NUMBER),
    "toml": ("K = tomllib.loads((HERE / 'k.toml').read_text())['K']", "k.toml", PYTHON),
    "resource": ("import pkgutil; K = pkgutil.get_data(__name__, 'k.txt')", "k.txt", NUMBER),
    "numpy": ("import numpy; K = numpy.loadtxt(HERE / 'k.txt')", "k.txt", NUMBER),
}


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file, with a date that never changes."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "lib")

    def write(name, text, encoding="utf-8"):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding=encoding)
        os.utime(path, (1e9, 1e9))
        return path

    return write


def solver(path="own.py"):
    return _solvers.solver_for(locate(path))


def value():
    return solver().solve({}).y


@pytest.mark.parametrize(("line", "name", "form"), ROUTES.values(), ids=ROUTES)
def test_an_edit_of_the_same_size_and_date_is_seen(write, monkeypatch, line, name, form):
    write("own.py", DERIVATION.format(line))
    write("lib/via.py", "from k import *")
    py_compile.compile(write(name, form.format(2)), quiet=2)
    old = solver()
    assert old.solve({}).y == 20
    write(name, form.format(30))
    assert value() == 300 and solver().spec.source_hash != old.spec.source_hash
    with pytest.raises(InputError, match="has changed since the case was read"):
        derived(old)
    _solvers._in_memory.clear()
    monkeypatch.delattr(_solvers, "generate")
    assert value() == 300


@pytest.mark.parametrize(
    "line",
    [
        "K = 30 if (HERE / 'lib/k.py').exists() else 2",
        "K = 30 if os.path.isfile('lib/k.py') else 2",
        "K = 30 if list(HERE.glob('lib/k*')) else 2",
        "K = 30 if 'k.py' in os.listdir(HERE / 'lib') else 2",
        "try: K = (HERE / 'lib/k.py').read_text()[4:]\nexcept OSError: K = 2",
        "try: from k import K\nexcept ImportError: K = 2",
        "try: from .lib.k import K\nexcept ImportError: K = 2",
    ],
)
def test_a_file_that_was_missing_is_seen(write, line):
    write("own.py", DERIVATION.format(line))
    write("lib/other.txt", "")
    assert value() == 20 and solver() is solver()
    write("lib/k.py", "K = 30")
    assert value() == 300


def test_the_environment_the_path_and_the_working_folder_count(write, monkeypatch):
    line = "from k import K; K *= int(os.getenv('SCALE', 1)) * int(Path('n').resolve().read_text())"
    own = str(write("own.py", DERIVATION.format(line)))
    write("lib/k.py", "K = 2"), write("n", "1")
    assert value() == 20
    monkeypatch.setenv("SCALE", "3")
    assert value() == 60
    monkeypatch.syspath_prepend(write("other/k.py", "K = 5").parent)
    assert value() == 150
    monkeypatch.chdir(write("other/n", "7").parent)
    assert solver(own).solve({}).y == 1050


def test_the_hosts_copy_of_a_helper_is_neither_used_nor_touched(write, monkeypatch):
    write("own.py", DERIVATION.format("from k import K"))
    write("lib/k.py", "K = 2")
    importlib.invalidate_caches()
    hosts = importlib.import_module("k")
    try:
        write("lib/k.py", "K = 30")
        assert value() == 300 and sys.modules["k"] is hosts and hosts.K == 2
    finally:
        del sys.modules["k"]


def test_a_database_is_asked_on_every_load(write):
    line = "import sqlite3; db = sqlite3.connect('db'); (K,), = db.execute('pragma user_version')"
    write("own.py", DERIVATION.format(line + "; db.close()"))
    solvers = []
    for factor in (2, 30):
        with closing(sqlite3.connect("db")) as database:
            database.execute(f"pragma user_version = {factor}")
        solvers.append(solver())
    assert [its.solve({}).y for its in solvers] == [20, 300]
    assert [str(its.model().definitions["y"].expr) for its in solvers] == ["2*x", "30*x"]


def test_what_cannot_be_seen_is_never_paired_with_old_numbers(write, monkeypatch):
    write("own.py", DERIVATION.format("import builtins; K = builtins.hidden"))
    monkeypatch.setattr(builtins, "hidden", 2, raising=False)
    old = solver()
    sys.modules["thrustline.codegen.analysis.derive"]._recent.clear()  # as in a new process
    monkeypatch.setattr(builtins, "hidden", 30)
    with pytest.raises(InputError, match="other formulas than when its solver was made"):
        derived(old)
    assert value() == 300


def test_a_report_starts_again_with_a_new_solver(write, monkeypatch):
    write("own.py", DERIVATION.format("import builtins; K = builtins.hidden"))
    write("case.toml", 'theory = "own.py"')
    for factor in (2, 37):
        monkeypatch.setattr(builtins, "hidden", factor, raising=False)
        sys.modules["thrustline.codegen.analysis.derive"]._recent.clear()
        _solvers._in_memory.clear()
        assert main(["report", "case.toml", "-o", "report.typ"]) == 0
    assert "370" in Path("report.typ").read_text(encoding="utf-8") and value() == 370


def test_a_copy_elsewhere_has_the_same_bytes_and_a_cached_one_needs_no_sympy(write, tmp_path):
    write("a/own.py", DERIVATION.format("from .k import K; K *= int((HERE / 'n').read_text())"))
    write("a/k.py", "K = 2"), write("a/n", "3")
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    assert solver("a/own.py").code == solver("b/own.py").code
    script = (
        "import sys; from thrustline import _solvers; from thrustline._base import sources\n"
        "solver = _solvers.solver_for(sources.locate('a/own.py'))\n"
        "print(solver.solve({}).y, 'sympy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"60.0", b"False"]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-8-sig", "utf-32"])
def test_files_as_windows_saves_them(write, encoding):
    write("own.py", DERIVATION.format("from .k import K").replace("\n", "\r\n"), encoding)
    write("k.py", "K = len('äö')", encoding)
    assert value() == 20 and solver().spec.inputs["x"].meaning == "Länge"
    write("k.py", "\nK = 1 / 0", encoding)
    with pytest.raises(DerivationError, match="k.py, line 2: K = 1 / 0"):
        solver()


@pytest.mark.thorough
def test_a_copy_of_a_built_in_folder_passes_the_checks_of_helpers(write):
    shutil.copytree(locate("suspension-bridge").path.parent, "copy")
    assert solver("copy").spec.results == solver("suspension-bridge").spec.results


def test_helpers_are_checked_too(write):
    write("lib/k.py", "def factor(n):\n    return 2 if n == 4 else 3")
    write("own.py", DERIVATION.format("import k").replace("int(K)", "k.factor(x)"))
    with pytest.raises(DerivationError, match=r"(?s)k.py, line 2.*Use Eq"):
        solver()
