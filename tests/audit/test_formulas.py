"""Formulas, equations, limits and approximations, with faults planted on either side."""

import pytest

DEFLECTION = 'a.formula("eq. 3", 5 * p * l**4 / (384 * EJ), w)'
ERRATUM = """
a.formula("eq. 3", p * l**4 / (384 * EJ), w,
          erratum="The 5 is lost", corrected=5 * p * l**4 / (384 * EJ))
"""
STENCIL = "Eq(EJ * (2 * eta[m] - eta[m - 1] - eta[m + 1]), {} * (l / n) ** 2 * M(m * l / n))"


def test_says_which_method_decided(audit):
    status, (algebra, integral) = audit(f'a.formula("eq. 2", p * l**2 / 8, M(l / 2))\n{DEFLECTION}')
    assert status == 0
    assert (algebra["verdict"], algebra["method"]) == ("agrees", "symbolic")
    assert (integral["verdict"], integral["method"]) == ("agrees", "numeric")


@pytest.mark.parametrize(
    ("wrong", "ratio"),
    [
        ("-5 * p * l**4 / (384 * EJ)", -1),
        ("5 * p * l**4 / (348 * EJ)", 384 / 348),
        ("5 * p * l**4 / (384 * EJ) * (1 + Rational(1, 10**10))", 1 + 1e-10),
        ("5 * p * l**4 / (384 * EJ) * n**2", 25),
    ],
)
def test_a_slip_comes_with_a_counterexample_that_can_be_retyped(audit, wrong, ratio):
    status, (finding,) = audit(f'a.formula("eq. 3", {wrong}, w)')
    assert (status, finding["verdict"]) == (1, "unexplained")
    example = finding["counterexample"]
    at = example["at"]
    assert example["derived"] == pytest.approx(5 * at["p"] * at["l"] ** 4 / 384 / at["EJ"], 1e-13)
    assert example["printed"] == pytest.approx(ratio * example["derived"], 1e-13)


@pytest.mark.parametrize(
    "edit",
    [
        ("(l - x) / 2", "(l + x) / 2"),
        ("(l - x) / 2", "(l - x) / 3"),
        ("* x / EJ", "* x**2 / l / EJ"),
    ],
    ids=["sign", "coefficient", "exponent"],
)
def test_a_fault_in_the_derivation_is_caught_even_behind_an_erratum(audit, edit):
    status, findings = audit(DEFLECTION + ERRATUM, edit)
    assert status == 1
    assert [finding["verdict"] for finding in findings] == ["unexplained"] * 2
    assert "correction does not agree" in findings[1]["problem"]


def test_an_erratum_passes_and_may_be_the_transcriptions(audit):
    status, (finding,) = audit(ERRATUM)
    assert (status, finding["verdict"]) == (0, "erratum")
    assert finding["reason"].startswith("The 5 is lost.") and "transcription" in finding["reason"]


def test_an_erratum_that_no_longer_disagrees_is_unexplained(audit):
    status, (finding,) = audit(ERRATUM.replace('", p', '", 5 * p'))
    assert (status, finding["verdict"]) == (1, "unexplained")
    assert "no longer" in finding["problem"]


def test_a_printed_term_of_the_wrong_dimension_is_named(audit):
    status, (_, misfit) = audit('a.formula("eq. 2", p * x * l / 2 - p * x / 2, M(x))')
    assert (status, misfit["kind"], misfit["verdict"]) == (1, "dimension", "unexplained")
    assert "-p*x/2 is in N, where N*m" in misfit["problem"]


def test_dimensions_are_checked_where_the_numbers_happen_to_agree(audit):
    entries = """
        U = a.define("U", "N*m", p * l / 8)
        a.where({l: 1}).formula("eq. 2", U, M(l / 2))
    """
    status, (formula, misfit) = audit(entries)
    assert (status, formula["verdict"], misfit["verdict"]) == (1, "agrees", "unexplained")


def test_a_step_of_the_wrong_dimension_is_found_under_any_assumption(audit, run, beam, tmp_path):
    edit = ("l**2 / 12", "l / 12")
    status, (misfit,) = audit("a.assuming(ends='fixed').solve()", edit)
    assert (status, misfit["about"], misfit["assumptions"]) == (1, "M_A", {"ends": "fixed"})
    assert "-l*p/12" in misfit["problem"] and misfit["origin"] == "beam.py, line 10"
    module = tmp_path / "solver.py"
    assert run("generate", beam("", edit), "--assume", "ends=fixed", "-o", module)[0] == 2
    assert not module.exists()


@pytest.mark.parametrize("derived", [', a.stated("bending")', ", a.row(eta)", ""])
def test_equations_agree_up_to_a_factor_only(audit, derived):
    entries = [f'a.equation("eq. 4", {STENCIL.format(sign)}{derived})' for sign in (1, -1, 2)]
    _, findings = audit("\n".join(entries))
    assert [finding["verdict"] for finding in findings] == ["agrees", *["unexplained"] * 2]


def test_an_identity_or_a_multiple_by_an_unknown_is_not_the_equation(audit):
    entries = """
        bend = a.stated("bending")
        a.equation("identity", Eq(eta[m] * M(x), eta[m] * p * x * (l - x) / 2), bend)
        a.equation("multiple", Eq(bend.lhs * eta[m], bend.rhs * eta[m]), bend)
    """
    assert [finding["verdict"] for finding in audit(entries)[1]] == ["unexplained"] * 2


def test_notation_substitutions_and_derivatives(audit):
    entries = """
        xi = a.coordinate("xi", "1", between=(0, 1))
        y = a.unknown("y", "m", of=x)
        k = a.define("k", "1/m", M(x) / EJ, of=x)
        a.formula("shape", p * l**2 * xi * (1 - xi) / 2, M(xi * l))
        a.where({n: 2}).formula("solved", p * l**4 / (64 * EJ), eta[1])
        a.equation("bending", Eq(y(x).diff(x, 2), -k(x)), Eq(EJ * y(x).diff(x, 2), -M(x)))
        a.assuming(ends="fixed").equation("zero", Eq(Integral(M(x), (x, 0, l)), 0))
        a.equation("wrong", Eq(l * y(x).diff(x, 3), -k(x)), Eq(EJ * y(x).diff(x, 2), -M(x)))
        a.formula("wrong elsewhere", p * l**4 / (64 * EJ), eta[1])
        a.formula("not real", p * l**2 * sqrt(-1 - xi), M(xi * l))
    """
    verdicts = [finding["verdict"] for finding in audit(entries)[1]]
    assert verdicts == ["agrees"] * 4 + ["unexplained"] * 3


def test_limits(audit):
    entries = """
        k = a.symbol("k", "1", between=(1, 2))
        a.limit("0/0", 8 * w * (1 - sech(k / 2)) / k**2, w, to={k: 0})
        a.limit("stiff", 0, w, to={EJ: oo})
        a.limit("wrong", 4 * w * (1 - sech(k / 2)) / k**2, w, to={k: 0})
        a.limit("unbounded", 0, w, to={EJ: 0})
        a.limit("finite", 0, M(l / 2), to={EJ: oo})
    """
    verdicts = [finding["verdict"] for finding in audit(entries)[1]]
    assert verdicts == ["agrees"] * 2 + ["unexplained"] * 3


def test_an_approximation_shows_its_error_and_must_keep_its_bound(audit):
    entry = 'a.approximation("eq. 5", p * l**2 / 8 * sin(pi * x / l), M(x), over={x: (0, l)}, '
    _, (loose, tight) = audit(f"{entry}within=0.06)\n{entry}within=0.05)")
    assert (loose["verdict"], tight["verdict"]) == ("agrees", "unexplained")
    assert loose["error"] == pytest.approx(0.056, abs=0.001)


def test_a_comparison_at_no_point_does_not_pass(audit):
    status, (finding,) = audit('a.formula("eq. 6", l, eta[m + 20])')
    assert status == 1 and "no value" in finding["problem"]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('a.formula("1", w, w)', "compared with itself"),
        ('a.formula("1", l, w, erratum="Wrong", corrected=w)', "compared with itself"),
        ('a.formula("1", l, w, erratum="Wrong")', "corrected"),
        ('a.formula("1", Symbol("z"), w)', "z is not declared"),
        ('a.formula("1", "l / 2", w)', "SymPy expression"),
        ('a.equation("1", l, a.row(eta))', "expected Eq"),
        ('a["spam"]', "Did you mean span?"),
        ('a.stated("bend")', "Did you mean bending?"),
        ('a.assuming(ends="free")', "not a choice"),
        ('a.symbol("l", "m")', "another symbol"),
        ('a.solve({"spam": 1})', "Did you mean span?"),
        ("a.formula(1 / 0)", "ZeroDivisionError"),
    ],
)
def test_a_mistake_in_an_entry_names_its_line(run, beam, entry, cause):
    status, out, err = run("audit", beam(entry))
    assert (status, out) == (2, "")
    assert "beam.py, line 22" in err and cause in err and "Traceback" not in err
