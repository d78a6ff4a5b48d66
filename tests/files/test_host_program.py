"""What a calling program passes in, takes away, and has set for itself."""

import copy
import datetime
import decimal
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import numpy as np
import pint
import pytest
import sympy as sp
from sympy.physics import units

import thrustline
from thrustline import InputError, NoSolutionError
from thrustline.generated import arch

ARCH = {"span": 60, "rise": 7.5, "elastic_modulus": 3e10, "crown_inertia": 0.4, "crown_area": 5}


class Physical:
    """Like those of forallpeople: float() gives the number that is shown, here in kN/m."""

    def __float__(self):
        return 24.0


class Measured(np.ndarray):
    """Like the arrays of Astropy, unyt and quantities."""

    unit = "kN/m"


class Column:
    """Like a pandas Series."""

    def __init__(self, *values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return np.fromiter(self.values, dtype=object)


NOT_REAL = [
    Physical(), np.array(24.0).view(Measured), np.ma.masked_array(np.ones(1).view(Measured)),
    24 * units.newton, 30 * units.degree, sp.Symbol("x"), sp.I, True, np.True_, 2j,
    np.complex128(2), datetime.timedelta(2), np.timedelta64(2), np.datetime64("2020"), b"24",
    "two", {2}, 10**5000, decimal.Decimal("sNaN"),
]  # fmt: skip
REAL = [Fraction(5, 2), decimal.Decimal("2.5"), sp.Rational(5, 2), sp.Float(2.5), np.float16(2.5)]


@pytest.fixture
def case(folder):
    return thrustline.load("case.toml")


@pytest.mark.parametrize("odd", NOT_REAL, ids=lambda odd: type(odd).__name__)
def test_what_is_no_real_number_is_refused_wherever_it_stands(case, odd):
    for given in (odd, [2.0, odd], Column(odd, odd)):
        with pytest.raises(InputError, match="dead_load: "):
            case.solve(dead_load=given)
        with pytest.raises(InputError, match=r"loads\[1\].intensity: "):
            case.solve(loads=[{"kind": "uniform", "intensity": given}])
        with pytest.raises(InputError, match="at: "):
            case.influence("moment", at=given)
        with pytest.raises(InputError, match="panels: "):
            thrustline.load(case.path, inputs={"panels": given})
        with pytest.raises(arch.BadInput, match="crown_load: "):
            arch.solve(**ARCH, crown_load=given)
        with pytest.raises(arch.BadInput, match=r"loads\[1\].intensity: "):
            arch.solve(**ARCH, loads=[{"kind": "uniform", "intensity": given}])


@pytest.mark.parametrize("number", REAL, ids=lambda number: type(number).__name__)
def test_any_real_number_is_taken(case, number):
    assert case.solve(dead_load=number, loads=[]).midspan_moment == pytest.approx(31.25)
    batch = case.solve(dead_load=Column(number, "1 kN/m"), loads=[])
    assert batch.midspan_moment == pytest.approx([31.25, 12.5e3])
    assert thrustline.load(case.path, inputs={"panels": 4 * number}).inputs["panels"] == 10
    assert arch.solve(**ARCH, crown_load=number).thrust == arch.solve(**ARCH, crown_load=2.5).thrust


def test_a_masked_design_is_bad_input_to_a_module():
    loads = np.ma.masked_array([1e3, 2e3], [False, True])
    assert arch.solve(**ARCH, crown_load=loads).status.tolist() == [0, 2]


def test_a_pint_angle_is_no_ratio_and_pint_serves_for_loads(folder):
    lines = [
        f'{key} = "1 {unit}"' for key, unit in zip(ARCH, ["m", "m", "Pa", "m4", "m2"], strict=True)
    ]
    (folder / "arch.toml").write_text("\n".join(['theory = "arch"', "[inputs]", *lines]))
    registry = pint.UnitRegistry()
    with pytest.raises(InputError, match="load_ratio: the unit 'degree' does not fit"):
        thrustline.load("arch.toml").solve(load_ratio=90 * registry.deg)
    with pytest.raises(InputError, match="load_ratio: the unit 'degree' does not fit"):
        thrustline.load("arch.toml", inputs={"load_ratio": 90 * registry.deg})
    ratio = thrustline.load("arch.toml", inputs={"load_ratio": 150 * registry.percent})
    assert ratio.inputs["load_ratio"] == 1.5
    changes = {"loads[1].force": 40 * registry.kN, "area": np.arange(1, 5) * registry.m**2}
    result = thrustline.load("case.toml", inputs=changes).solve()
    assert (result.midspan_moment, result.volume) == pytest.approx((125e3, 25))


def test_arguments_of_the_wrong_kind(case):
    for call in (
        lambda: thrustline.load(None),
        lambda: thrustline.load(case.path, inputs=["span"]),
        lambda: thrustline.load(case.path, {1: 2}),
        lambda: thrustline.theory(3),
        lambda: case.solve(results=3),
        lambda: case.influence(["moment"]),
        lambda: case.influence("moment", number=True),
        lambda: case.envelopes(None),
    ):
        with pytest.raises(InputError):
            call()
    for arguments in ({"loads": 3}, {"loads": [3]}, {"results": 3}):
        with pytest.raises(arch.BadInput):
            arch.solve(**ARCH, **arguments)


def test_a_batch_pickles_with_its_notices_and_results_on_request(case):
    batch = case.solve(**{"loads[1].force": [20e3, -100e3, -20e3]})
    again = copy.deepcopy(pickle.loads(pickle.dumps(batch)))
    assert again.notices(1) == ["The beam lifts off at -225 kN·m."]
    assert again.warnings == ["first in design 2: The beam hogs: -25 kN·m."]
    assert again.volume == pytest.approx([0.1, np.nan, 0.1], nan_ok=True)


def test_everything_comes_back_from_a_spawned_process(case_file):
    case = thrustline.load(case_file(more='[live_load]\nintensity = "4 kN/m"\n'))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(case.solve, span=20).result().midspan_moment == pytest.approx(150e3)
        assert pool.submit(case.envelopes).result()["moment"].max[2] == pytest.approx(125e3)
        assert pool.submit(case.influence, "moment", 5).result().ordinate.max() == pytest.approx(
            2.5
        )
        assert type(pool.submit(case.solve, span=-1).exception()) is InputError
        lifting = {"loads[1].force": -100e3}
        assert type(pool.submit(case.solve, **lifting).exception()) is NoSolutionError
        solution = pool.submit(arch.solve, **ARCH, crown_load=1e3).result()
        assert solution.thrust == arch.solve(**ARCH, crown_load=1e3).thrust
        assert pool.submit(arch.solve, **ARCH, stations=0).exception().key == "stations"


def test_the_callers_arithmetic_changes_nothing(run, folder):
    def everything():
        inputs = {"span": "10.123 m", "area": np.array([1, 2, 3, 4]) / 7 * registry.m**2}
        result = thrustline.load("case.toml", inputs=inputs).solve()
        run("report", "case.toml", "--set", "capacity=74.999 kNm", "-o", "report.tex")
        shown = repr(result.explain("midspan_moment")), result._repr_html_()
        return shown, (folder / "report.tex").read_text(encoding="utf-8")

    registry = pint.UnitRegistry()
    usual = everything()
    strict = decimal.Context(2, decimal.ROUND_DOWN, -2, 2, traps=list(decimal.getcontext().traps))
    with decimal.localcontext(strict) as context, np.errstate(all="raise"), np.printoptions(1):
        assert everything() == usual
        assert not any(context.flags.values())
