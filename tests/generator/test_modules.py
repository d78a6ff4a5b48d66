"""The generated modules of the built-in theories, as files."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import CASES, assert_close, expected_of

import thrustline
from thrustline._base.sources import built_in_theories, locate
from thrustline._solvers import GENERATED, solver_for
from thrustline.codegen.backends.numpy.library import _library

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
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=E,F,B"]
    done = subprocess.run([*command, "--line-length=100", str(tmp_path)], capture_output=True)
    assert done.returncode == 0, done.stdout


def test_no_two_kernels_share_a_name():
    """They are copied into one module, where the later would replace the earlier."""
    names = [piece.name for piece in _library()[0]]
    assert len(names) == len(set(names))
