"""Theories from functions, and cases and reports without files."""

import gc
import multiprocessing
import pickle
import runpy
import sys
import tomllib
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pint
import pytest
import sympy as sp
from support import EXAMPLES

import thrustline
from thrustline import DerivationError, InputError
from thrustline._cli import main

BEAM = """
from sympy import *

FACTORS = {"plain": 1.0, "raised": 2.0}

def lever(l):
    return l / 4

def derive(t):
    t.describe("Beam")
    loading = t.assume("loading", {"plain": "As given.", "raised": "Raised."})
    l = t.input("span", "l", "m", "Span", above=0, example="8 m")
    R = t.input("resistance", "M_R", "N*m", "Resistance", above=0, example="50 kNm")
    point = t.point_loads(l)
    t.example_load({"kind": "point", "force": "10 kN", "at": "4 m"})
    t.sketch.support(0, 0, "pin")
    t.sketch.support(l, 0, "roller")
    t.result("half", t.define("l_h", "m", "Half the span", l / 2))
    P = t.define("P_t", "N", "All loads", FACTORS[loading] * point.sum(point.force))
    M = t.define("M", "N*m", "Moment", P * lever(l))
    t.result("moment", M)
    t.check("bending", t.define("eta", "1", "Utilisation", M / R))
"""
LOAD = {"kind": "point", "force": 10e3, "at": 4}


def cell(text, variables=None):
    """Run as at the plain prompt, which keeps no text."""
    variables = {"__name__": "__main__"} if variables is None else variables
    exec(compile(text, "<stdin>", "exec"), variables)
    return variables


def scaled(t, factor=1):
    x = t.input("x", "x", "m", "Length", example="1 m")
    t.result("y", t.define("y", "m", "Scaled", factor * x))


@pytest.fixture(scope="module")
def beam():
    return thrustline.theory(cell(BEAM)["derive"])


def test_any_callable_is_a_theory_with_a_solver_of_its_own():
    class Scale:
        def derive(self, t):
            scaled(t, 4)

    factors = np.array([0.1 + 0.2])

    def closure(t):
        scaled(t, float(factors[0]))

    before = thrustline.theory(closure)
    factors[0] = 0.3
    functions = [closure, lambda t: scaled(t, 2), partial(scaled, factor=3), Scale().derive]
    found = [thrustline.theory(function).solve(x=1).y for function in functions]
    assert found == [0.3, 2, 3, 4] and before.solve(x=1).y == 0.1 + 0.2
    with pytest.raises(InputError, match="other formulas"):
        before.audit()
    assert sys.getprofile() is None


@pytest.mark.parametrize("change", ["FACTORS['plain'] = 2.0", "def lever(l): return l / 2"])
def test_a_theory_stays_as_it_was_made(change, tmp_path):
    variables = cell(BEAM)
    old = thrustline.theory(variables["derive"]).example()
    explained = repr(old.solve().explain("moment", all=True))
    cell(change, variables)
    assert thrustline.theory(variables["derive"]).example().solve().moment == 40e3
    assert old.solve().moment == 20e3
    assert repr(old.solve().explain("moment", all=True)) == explained
    assert old.report(tmp_path / "old.typ")
    with pytest.raises(InputError, match="derive now gives other formulas"):
        old.assuming(loading="raised")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("l if n == 4 else 2 * l", r"line 8: .*Use Eq\(n, 4\)"),
        ("Piecewise((l, 2 * n != 4), (0, True))", r"line 8: .*Use Ne\(2\*n, 4\)"),
        ("sp.Piecewise(*[(l, 2 * n == k) for k in (2, 4)], (0, True))", "Use Eq"),
        ("helper(n) * l", r"line 3: .*Use Eq\(n, 4\)"),
        ("sum(v)", "line 8: .*Use Sum"),
        ("l + span", "line 8: .*span is not defined"),
        ("l * l", "line 8: M: wrong dimensions"),
    ],
)
def test_mistakes_are_refused_without_the_text(formula, message):
    text = f"""import sympy as sp
from sympy import Piecewise
def helper(n): return 4 == n
def derive(t):
    l = t.input("span", "l", "m", "Span", example="8 m")
    n = t.input("count", "n", "1", "Count", integer=True, at_least=1, at_most=9, default=4)
    v = t.define("v", "m", "Array", l, over=t.index("i", 0, n, "node"))
    t.result("result", t.define("M", "m", "Result", {formula}))"""
    with pytest.raises(DerivationError, match=f"(?s){message}") as error:
        thrustline.theory(cell(text)["derive"])
    assert str(error.value).startswith("<stdin>, line") and len(error.traceback) == 2
    assert sys.getprofile() is None


def test_calculus_sees_through_definitions_and_may_ask_for_zero():
    @thrustline.theory
    def slope(t):
        x = t.input("x", "x", "m", "Length", example="1 m")
        area = t.define("A", "m^2", "Area", x**2)
        derived = (x * area).diff(x)
        t.result("y", t.define("y", "m^2", "Slope", sp.Max(0 if derived == 0 else derived, area)))

    assert slope.solve(x=2).y == 12


def test_the_time_limit_holds(monkeypatch):
    monkeypatch.setenv("THRUSTLINE_DERIVE_SECONDS", "0.1")
    with pytest.raises(DerivationError, match=r"(?s)<stdin>, line \d.*did not finish"):
        thrustline.theory(cell("def derive(t):\n    while True: abs(1)")["derive"])


def test_inputs_are_taken_as_in_solve(beam):
    units = pint.UnitRegistry()
    case = beam.case(span=np.float32(8), resistance=50 * units("kN*m"), loads=[LOAD], title="Mine")
    assert (case.title, case.path, case.warnings) == ("Mine", None, [])
    assert case.inputs == {"span": 8, "resistance": 50e3} and case.solve().bending == 0.4
    assert beam.case(span=1 / 3, resistance="1 kNm").inputs["span"] == 1 / 3
    raised = beam.assuming(loading="raised")
    batch = raised.solve(span=[8, 16, -1], resistance="50 kNm", loads=[LOAD])
    assert batch.moment[:2].tolist() == [40e3, 80e3] and batch.status.tolist() == [0, 0, 2]
    combined = beam.example(loads=[LOAD | {"case": "Q"}], combinations={"ULS": {"Q": 1.5}})
    assert combined.combinations["ULS"].solve().moment == 30e3
    moving = beam.example(loads=[], live_load={"axles": [{"force": 1e3}]})
    assert moving.envelopes("moment")["moment"].max == pytest.approx(2e3)
    for call in (beam.case, beam.solve):
        with pytest.raises(InputError, match="resistance: is missing"):
            call(span=8)
        with pytest.raises(InputError, match="Did you mean span"):
            call(spam=8)
        with pytest.raises(InputError, match="loading: is an assumption"):
            call(loading="raised")
    with pytest.raises(InputError, match="Give a batch to solve"):
        beam.example(span=[8, 9])


def test_a_dictionary_is_read_like_the_file(beam):
    tables = {"theory": beam, "inputs": {"span": "8 m", "resistance": "1 kNm"}}
    tables["loads"] = [{"kind": "point", "force": "10 kN", "at": "4 m"}]
    case, kept = thrustline.load(tables), repr(tables)
    assert case.hash == thrustline.load(tables).hash and repr(tables) == kept
    tables["loads"][0]["force"] = "20 kN"
    assert thrustline.load(tables).hash != case.hash
    assert case.assuming(loading="raised").solve().moment == 40e3
    given = {"theory": beam.assuming(loading="raised"), "inputs": {"span": 8, 3: "1 m"}}
    with pytest.raises(InputError, match=r"(?s)inputs.3: no such.*8 has no unit.*is missing"):
        thrustline.load(given)
    given["inputs"] = {"span": "8 m", "resistance": "1 kNm"}
    assert thrustline.load(given).assumptions == {"loading": "raised"}
    assert thrustline.load({"theory": scaled, "inputs": {"x": "2 mm"}}).solve().y == 0.002


@pytest.mark.thorough
def test_a_built_in_theory_needs_no_case_file():
    path = EXAMPLES / "stuessi-fig3.toml"
    file, tables = thrustline.load(path), tomllib.loads(path.read_text(encoding="utf-8"))
    direct = thrustline.theory("suspension-bridge").solve(**file.inputs, loads=file.loads)
    assert direct.thrust == file.solve().thrust == thrustline.load(tables).solve().thrust


def test_a_report_is_that_of_the_command(tmp_path):
    derivation, path = tmp_path / "beam.py", tmp_path / "case.toml"
    derivation.write_text(BEAM, encoding="utf-8")
    assert main(["new", derivation, "-o", path]) == 0
    options = ["--assume", "loading=raised", "--set", "span=12 m", "--units", "tf", "--figures", 5]
    assert main(["report", path, "-o", tmp_path / "a.tex", *options]) == 1
    case = thrustline.load(path)
    report = case.report(
        tmp_path / "b.tex",
        assume={"loading": "raised"},
        set={"span": "12 m"},
        units="tf",
        figures=5,
    )
    assert report.path.read_bytes() == (tmp_path / "a.tex").read_bytes()
    assert not report and report.failures == ["the check bending fails, with a utilisation of 1.2"]
    derivation.write_text(BEAM.replace("l / 4", "l / 5"), encoding="utf-8")
    with pytest.raises(InputError, match="has changed since"):
        case.report(tmp_path / "c.tex")


def test_documents_and_solver_without_files(beam, tmp_path):
    case = beam.example()
    text = case.report(tmp_path / "beam.typ").path.read_text(encoding="utf-8")
    assert "None: given in Python" in text and "Python function derive" in text
    assert case.hash in text
    for option in ({"detail": "all"}, {"figures": 0}, {"units": "cgs"}, {"combination": "x"}):
        with pytest.raises(InputError, match=next(iter(option))):
            case.report(tmp_path / "bad.typ", **option)
    compared = case.compare(loading="raised")
    assert compared.data["results"]["moment"]["change_percent"] == 100
    assert "None: given in Python" in compared.report(tmp_path / "compared.typ").read_text(
        encoding="utf-8"
    )
    solve = runpy.run_path(str(beam.generate(tmp_path / "solver.py")))["solve"]
    assert solve(span=8, resistance=1, loads=[LOAD]).moment == 20e3
    case.inputs["span"] = 9.0
    with pytest.raises(InputError, match="inputs: changed after"):
        case.report(tmp_path / "bad.typ")
    assert not (tmp_path / "bad.typ").exists()


def test_a_function_audits_a_theory(beam):
    def against(divisor):
        return lambda a: a.formula("note", a["P_t"] * a["l"] / divisor, a["M"])

    assert beam.audit(against(4)).holds
    wrong = beam.audit(against(8))
    assert not wrong and wrong.data["summary"]["unexplained"] == 1
    with pytest.raises(DerivationError, match="<stdin>, line 1: "):
        beam.audit(cell("def audit(a): a['nothing']")["audit"])


def test_a_closure_pickles_for_solving():
    case = thrustline.theory(lambda t: scaled(t, 5)).example()
    pickled = pickle.dumps(case)
    assert "5" in repr(pickle.loads(pickled).solve().explain("y"))
    del case
    gc.collect()  # as in another process, the function is now gone
    result = pickle.loads(pickled).solve(x=2)
    assert result.y == 10
    with pytest.raises(InputError, match="stayed in the process"):
        result.explain("y")


@pytest.mark.thorough
def test_a_spawned_process_solves_a_function(beam):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = pool.submit(beam.solve, span=8, resistance=1e5, loads=[LOAD]).result()
    assert "20 kN·m" in repr(result.explain("moment"))


def test_a_case_and_all_steps_show_themselves(beam):
    title = r"- <img src=x> *a* $x$ \(y\) | [z](w)"
    case = beam.example(title=title, project={"name": title})
    shown = case._repr_markdown_()
    assert shown.count("<img") == 1 and "data:image/svg+xml" in shown
    assert not any(markup in shown for markup in ("*a*", "$x$", r"\(", "[z]", "\n- &#60;"))
    for text in (shown, repr(case)):
        assert all(part in text for part in ("50 kN·m", "force 10 kN, at 4 m", "loading = plain"))
    steps = repr(case.solve(span=12).explain("moment", all=True))
    places = [steps.index(part) for part in ("Span", "All loads", "Moment", "30 kN·m")]
    assert places == sorted(places)
    assert not any(part in steps for part in ("Half", "Resistance", "Utilisation", "8 m"))
