"""The generated modules of the built-in theories, as files."""

import ast
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import CASES, assert_close, expected_of, own_solver

import thrustline
from thrustline._base.sources import built_in_theories, locate
from thrustline._solvers import GENERATED, solver_for
from thrustline.codegen.backends.numpy.layout import laid_out
from thrustline.codegen.backends.numpy.library import FEATURES, library

ALONE = """
import json, sys
sys.path[:0] = sys.argv[1:]
import solver
results = solver.solve(**json.load(sys.stdin)).results
json.dump(results, sys.stdout, default=list)
"""


@pytest.mark.parametrize("name", ["arch-gmuendertobel", "suspension-bridge-fig3"])
def test_a_copy_runs_with_numpy_alone(name, tmp_path):
    case = thrustline.load(CASES / name / "case.toml")
    shutil.copy(GENERATED / f"{case._data.solver.source.module_name}.py", tmp_path / "solver.py")
    inputs = {k: v for k, v in case.inputs.items() if case._data.solver.spec.inputs[k].used}
    # Without site-packages, NumPy is linked in by itself.
    for part in Path(np.__file__).parent.parent.glob("numpy*"):
        try:
            (tmp_path / part.name).symlink_to(part, target_is_directory=True)
        except OSError:
            shutil.copytree(part, tmp_path / part.name)
    done = subprocess.run(
        [sys.executable, "-I", "-S", "-c", ALONE, str(tmp_path)],
        input=json.dumps(inputs | {"loads": case.loads}),
        capture_output=True,
        text=True,
        cwd=tmp_path,
        check=True,
    )
    results = json.loads(done.stdout)
    for key, expected in expected_of(CASES / name)["results"].items():
        assert_close(results[key], expected["value"], expected["tolerance"], key)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_committed_bytes_come_back_under_any_hash_seed(seed, tmp_path):
    # Each seed takes every third theory, and the one with a loop.
    for theory in {"suspension-bridge", *list(built_in_theories())[seed - 1 :: 3]}:
        done = subprocess.run(
            [sys.executable, "-m", "thrustline", "generate", theory, "--check"],
            env=os.environ | {"PYTHONHASHSEED": str(seed)},
            capture_output=True,
            cwd=tmp_path,
            check=False,
        )
        assert done.returncode == 0, done.stdout + done.stderr


def test_first_order_gives_a_shorter_module_without_iteration():
    source = locate("suspension-bridge")
    second, first = (solver_for(source, {"order": order}).code for order in ("second", "first"))
    assert "iteration" in second.lower() and "iteration" not in first.lower()
    assert len(first.splitlines()) < len(second.splitlines()) - 50


def test_other_assumptions_pass_the_linter_too(tmp_path):
    chosen = {"spans": "three-continuous", "hanger_tilt": True, "cable_condition": "quadratic"}
    (tmp_path / "solver.py").write_text(
        solver_for(locate("suspension-bridge"), chosen).code, encoding="utf-8"
    )
    assert_linted(tmp_path)


def assert_linted(*paths):
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=E,F,B"]
    done = subprocess.run([*command, "--line-length=100", *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_no_two_kernels_share_a_name():
    """They are copied into one module, where the later would replace the earlier."""
    names = [piece.name for piece in library(FEATURES)[0]]
    assert len(names) == len(set(names))


CLOSED = """
l, h = (t.input(name, name, "1", "Size", above=0, default=2) for name in "lh")
for k in range(12):
    t.result(f"r{k}", t.define(f"v_{k}", "1", "Formula", l**2 / (8 * h + k)))
"""
# For each feature of the kernels, the least that a theory says to need it.
NEEDING = {
    "followers": 'r = t.input("w", "w", "1", "", absent=l)',
    "arrays": 'i = t.index("i", 0, 3, "node"); r = t.define("w", "1", "", l * i, over=i)',
    "boundaries": 's = t.coordinate("s", "1", ""); w = t.unknown("w", "1", "", of=s)'
    "; t.solve(w, [Eq(w(s).diff(s), h), Eq(w(0), 0)], between=(0, 1))"
    '; r = t.define("r", "1", "", w(1))',
    "bounds": 'r = t.input("w", "w", "1", "", at_most=0.3, default=0.3)',
    "checks": 't.refuse(sqrt(l - h) > 5, "No."); r = l',
    "functions": 's = t.coordinate("s", "1", ""); r = t.define("w", "1", "", l * s, of=s)(h)'
    '; r = t.define("r", "1", "", r)',
    "integers": 'r = t.input("n", "n", "1", "", integer=True, at_least=1, at_most=9, default=3)',
    "lists": 'r = t.input("w", "w", "1", "", over=t.index("i", 0, 3, "node"), default=1)',
    "options": 't.result("o", t.input("o", "o", "1", "", optional=True)); r = l',
    "requests": 't.result("q", t.define("q", "1", "", l * h), on_request=True); r = l',
    "rows": 'r = t.lookup("s", "", {"A": {"w": 1}, "B": {"w": 2}}, default="B").w',
    "tables": 'r = t.interpolate("w", "1", "", {0: 1, 5: 2}, at=l)'
    '; t.result("c", t.label("c", "", {"a": l > 1, "b": True}))',
    "warnings": 't.warn(l > 1, "Long."); r = l',
}


def test_closed_formulas_give_a_lean_module(tmp_path):
    solver = own_solver(tmp_path, CLOSED)
    assert len(solver.code.splitlines()) <= 435
    assert "v_11 = " in "".join(solver.code.splitlines()[:70])
    for word in ("locals", "_Load", "listed", "integer", "absent", "def warn", "_block_size"):
        assert word not in solver.code
    found = solver.module.solve(h=np.array([1.0, -1.0]))
    assert found.r0[0] == 0.5 and str(found.notices(1)[0]) == "h: must be above 0, not -1"
    with pytest.raises(solver.module.BadInput, match="no place in a batch"):
        found.notices(5)
    for key, bad in {"h": np.ones([1] * 40), "l": None, "loads": [{"kind": "point"}]}.items():
        with pytest.raises(solver.module.BadInput, match=f"^{key}: "):
            solver.module.solve(**{key: bad})


def test_each_feature_works_without_the_others(tmp_path):
    assert set(NEEDING) == FEATURES - {"loads"}
    for feature, line in NEEDING.items():
        solver = own_solver(tmp_path, f'{CLOSED}{line}\nt.result("r", r)')
        one, batch = solver.solve({}), solver.solve({"l": np.full(13_000, 2.0)})
        assert one.status == 0 and np.allclose(batch.r, one.r, rtol=1e-12), feature
        assert batch.notices(12_999) == one.notices(), feature
        (tmp_path / f"solver_{feature}.py").write_text(solver.code, encoding="utf-8")
    assert_linted(*tmp_path.glob("solver_*.py"))


def test_layout_changes_no_meaning():
    words = '"a, (b" " + \\" ] for "'
    terms = " + ".join(
        f"f(x[{k}:, None], {words}, k={{1: (y,)}}) ** (a - b) / -c" for k in range(9)
    )
    for line in (f"x: Array = {terms}", f"g({terms} for p, q in r).sum(axis=0)", f"return {terms}"):
        text = laid_out([line])
        assert max(map(len, text.splitlines())) <= 100
        assert ast.dump(ast.parse(text)) == ast.dump(ast.parse(line))
