import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Small matrices only lose time on threads, and the tests may run in several processes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Left to itself, the choice would depend on the clock. THRUSTLINE_BACKEND=c runs all tests in C.
os.environ.setdefault("THRUSTLINE_BACKEND", "numpy")
# A fault of our own must fail a test with its traceback.
os.environ["THRUSTLINE_TRACEBACK"] = "1"
# Many containers set this, and then each process that a test starts compiles Thrustline anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

from thrustline._base.host import tune_for_sympy  # noqa: E402 (NumPy reads the above on import)

tune_for_sympy()
pytest.register_assert_rewrite("support")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

KEPT_CACHE = "THRUSTLINE_TEST_CACHE"  # a folder, for runs that share their solvers


def pytest_sessionfinish():
    """Searching SymPy's cache for garbage would only delay the end."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One cache of solvers for the whole run, shared by its workers, and never the user's."""
    base = Path(tmp_path_factory.getbasetemp())
    with pytest.MonkeyPatch.context() as patch:
        shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
        patch.setenv("THRUSTLINE_CACHE", os.environ.get(KEPT_CACHE, str(shared / "solvers")))
        yield
