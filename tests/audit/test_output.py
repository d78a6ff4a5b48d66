"""The terminal summary, the report, the coverage list and the trace."""

import json
from dataclasses import replace

import pytest

from thrustline._audit.comparing.numeric import Comparer

ENTRIES = r"""
a.formula("eq. 2", p * l**2 / 8, M(l / 2), about=r"50 % & \input{x} [red]")
a.formula("eq. 3", p * l**4 / (384 * EJ), w, erratum="A 5 is lost", corrected=5*p*l**4/384/EJ)
rows = [dict(span=4, printed="1.67"), dict(span=6, printed="4.84")]
a.table("Table 1", rows, lambda cell: 1000 * a.solve({"span": cell["span"]}).deflection)
a.not_audited("eq. 9", "Illegible.")
"""


def test_the_summary_shows_each_slip_and_progress_stays_apart(run, beam):
    status, out, err = run("audit", beam(ENTRIES))
    assert (status, err) == (1, "auditing beam (1 of 1)\n")
    for text in ("printed: p*l**4/(384*EJ)", "derived: w = Integral", "example: printed"):
        assert text in out
    assert "span = 6: printed 4.84, derived 8.438" in out and "1 is unexplained" in out


def test_the_errata_page_keeps_each_standing_apart_and_gives_a_shared_reason_once(
    run, beam, tmp_path
):
    more = """
for name in "abc":
    a.example("Example", name, "1.0", 2.0, not_reproduced="Read from a drawing", corrected="2.0")
a.example("Example", "d", "1.0", 3.0)
a.approximation("eq. 4", p * l**2 / 8.1, M(l / 2), over={l: (4, 9)}, within=0.05)
"""
    run("audit", beam(ENTRIES + more), "-o", tmp_path / "errata.md")
    page = (tmp_path / "errata.md").read_text(encoding="utf-8")
    order = [
        "## Unexplained", "d | 1.0 | 3.00", "| 6 | 4.84 | 8.438", "## Slips in formulas",
        "A 5 is lost", r"\frac", "## Figures not reproduced", "c | 1.0 | 2.00", "not claims",
        "l from 4 to 9 | 1.23 %",
    ]  # fmt: skip
    places = [page.index(text) for text in order]
    assert "l**4" not in page
    assert places == sorted(places) and page.count("Read from a drawing") == 1


def test_slips_figures_and_dimensions_are_counted_apart(run, beam):
    more = (
        'a.claim("§ 1", "sag", "1.0", 2.0, not_reproduced="No section is given", corrected="2.0")'
    )
    path = beam(ENTRIES + more)
    out, found = run("audit", path)[1], json.loads(run("audit", path, "--json")[1])
    fit = sum(finding["kind"] == "dimension" for finding in found["findings"])
    assert "2 agree, 1 is a recorded slip, 1 is not reproduced, 1 is unexplained." in out
    assert f"Of {fit} dimension checks, {fit} fit." in out
    assert found["summary"] == {"agrees": fit + 2, "erratum": 2, "unexplained": 1}
    assert [*found["counts"]["compared"].items()] == [
        ("agrees", 2), ("slip", 1), ("not_reproduced", 1), ("unexplained", 1),
    ]  # fmt: skip


def test_the_diagnosis_and_the_reach_of_a_comparison_are_shown(run, beam, tmp_path, monkeypatch):
    equal = Comparer.equal

    def described(*arguments):
        found = equal(*arguments)
        if found.agrees:
            return replace(found, covered="All spans.", unreached=["a negative span"])
        return replace(found, diagnosis="Five times too small.")

    monkeypatch.setattr(Comparer, "equal", described)
    path = beam(ENTRIES.replace("4.84", "8.44"))
    shown = [run("audit", path, *words)[1] for words in ([], ["--coverage"])]
    for name in ("a.tex", "a.md"):
        assert "a negative span" in run("audit", path, "-o", tmp_path / name)[1]
        shown.append((tmp_path / name).read_text(encoding="utf-8"))
    assert all("Five times too small." in text and "a negative span" in text for text in shown)
    assert all("All spans." in text for text in shown[:3])


def test_a_rounded_constant_is_named_and_decimals_stay_decimals(run, beam, tmp_path):
    path = beam("""
        a.formula("eq. 1", 9.87 * l, pi**2 * l)
        a.formula("eq. 2", l * n, l * sqrt(0.2 * n) + 1.97 * l)
    """)
    out = run("audit", path, "-o", tmp_path / "a.tex")[1]
    for text in (out, (tmp_path / "a.tex").read_text(encoding="utf-8")):
        assert "only with a rounded constant" in text and "0.2" in text and "1.97" in text


def test_what_the_entries_print_stays_out_of_the_json(run, beam):
    _, out, err = run("audit", beam('print("a note")'), "--json")
    assert json.loads(out)["findings"] and "a note" in err


def test_coverage(run, beam):
    audited, omitted = run("audit", beam(ENTRIES), "--coverage")[1].split("beam: not audited")
    assert r"eq. 2: 50 % & \input{x} [red]: agrees (symbolic)" in audited
    assert "eq. 9: Illegible." in omitted


def test_the_report_marks_differing_cells_and_keeps_text_as_text(run, beam, tmp_path):
    assert run("audit", beam(ENTRIES), "-o", tmp_path / "a.tex")[0] == 1
    tex = (tmp_path / "a.tex").read_text(encoding="utf-8")
    (row,) = (line for line in tex.splitlines() if "1.67" in line)
    sound, differing = row.split("1.67")
    assert "bad" not in sound and "bad" in differing and "4.84" in differing
    assert r"\input{x}" not in tex and "Illegible." in tex


def test_the_report_compiles(run, beam, tmp_path):
    assert run("audit", beam(ENTRIES), "-o", tmp_path / "a.pdf")[2].count("\n") == 1
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_the_trace_leads_to_the_lines_of_the_generated_module(run, beam, tmp_path):
    path, module = beam(), tmp_path / "solver.py"
    _, out, _ = run("audit", path, "--trace", "deflection", "--assume", "ends=fixed", "--json")
    run("generate", path, "--assume", "ends=fixed", "-o", module)
    trace, lines = json.loads(out), module.read_text(encoding="utf-8").splitlines()
    steps = {step["name"]: step for step in trace["steps"]}
    assert [(name, step["source"]) for name, step in steps.items()] == [
        ("w", "eq. 3"), ("M", "eq. 2"), ("M_A", "eq. 1"),
    ]  # fmt: skip
    assert trace["inputs"] == ["span", "load", "stiffness"]
    assert steps["M_A"]["lines"][-1]["code"].startswith("M_A = ") and steps["w"]["lines"]
    for line in (line for step in steps.values() for line in step["lines"]):
        assert lines[line["line"] - 1].strip() == line["code"].strip()
    assert run("audit", path, "--trace", "line", "-o", tmp_path / "t.tex")[0] == 0
    assert "Stated, for the steps" in (tmp_path / "t.tex").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--trace", "deflexion"], "Did you mean deflection?"),
        (["--assume", "ends=fixed"], "--trace"),
        (["-o", "audit.odt"], ".pdf"),
    ],
)
def test_bad_options_are_refused_before_any_work(run, beam, words, cause):
    status, out, err = run("audit", beam(), *words)
    assert (status, out) == (2, "") and cause in err and "auditing" not in err
