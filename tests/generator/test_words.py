"""Each kind of step and each function has a handler in every consumer."""

import pytest
import sympy as sp
from support import assert_matches_exact, own_solver

from thrustline._cli import main
from thrustline.vocabulary._printable import FUNCTIONS, for_each_function
from thrustline.vocabulary._steps import KINDS, Root, for_each_kind


def test_a_missing_handler_fails():
    with pytest.raises(TypeError, match="no handler for Root"):
        for_each_kind({kind: print for kind in KINDS if kind is not Root})
    with pytest.raises(TypeError, match="no handler for atan2"):
        for_each_function({function: print for function in FUNCTIONS if function is not sp.atan2})


def test_each_function_in_solver_evaluator_and_report(tmp_path):
    lines = ['u, v = (t.input(s, s, "1", "Value", default=x) for s, x in zip("uv", (0.6, 1.7)))']
    of_two = (sp.Max, sp.Min, sp.Mod, sp.atan2, sp.KroneckerDelta, sp.binomial)
    of_two += (sp.besselj, sp.bessely, sp.besseli, sp.besselk, sp.elliptic_f)
    others = {sp.polygamma: "1, u", sp.elliptic_pi: "u, u", sp.SingularityFunction: "v, u, 2"}
    others |= {sp.expint: "2, u", sp.asec: "v", sp.acsc: "v", sp.acoth: "v"}
    for number, function in enumerate(FUNCTIONS):
        arguments = "v, u" if function in of_two else "v" if function is sp.acosh else "u"
        formula = f"v + {function.__name__}({others.get(function, arguments)})"
        lines.append(f't.result("r{number}", t.define("r_{number}", "1", "Value", {formula}))')
    assert len(assert_matches_exact(own_solver(tmp_path, "\n".join(lines)), {}).results) > 25
    case, report = tmp_path / "case.toml", tmp_path / "report.tex"
    case.write_text('theory = "own.py"', encoding="utf-8")
    assert main(["report", str(case), "-o", str(report)]) == 0
    assert f"r_{{{len(FUNCTIONS) - 1}}}" in report.read_text(encoding="utf-8")
