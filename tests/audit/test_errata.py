"""No erratum, tolerance or printed side may pass a derivation that is wrong."""

import pytest

FAULT = ("(l - x) / 2", "(l - x) / 12.5")  # the greatest moment is p l² / 50, and the sag 4.27 mm
SLIP = 'a.formula("1", p * l**2 / 9, M(l / 2), erratum="Slip", corrected={})'
SAG = "sag = 1000 * a.solve().deflection\n"
FIGURE = SAG + 'a.example("1", "sag", "62.7", sag, erratum="Slip", {})'
TABLE = """
sag = lambda cell: 1000 * a.solve({{"span": cell["span"]}}).deflection
a.table("1", [dict(span=8, printed={})], sag, {})
"""
ROUTES = {
    "expanded": SLIP.format("a.expand(M(l / 2))"),
    "rearranged": SLIP.format("factor(a.expand(M(x))).subs(x, l / 2)"),
    "retyped": SLIP.format("sympify(str(a.expand(M(l / 2))), dict(l=l, p=p))"),
    "by calculus": SLIP.format("-M(x).diff(x, 2) * l**2 / 8"),
    "abbreviated": SLIP.format('a.define("U", "N*m", M(l / 2))'),
    "abbreviated formula": SLIP.format('a.define("U", "N*m", a.expand(M(l / 2)))'),
    "held": SLIP.format("M(l / 2) * (sin(n) ** 2 + cos(n) ** 2)"),
    "a sum": 'a.formula("1", l * p * x, M(x) + M(l), erratum="Slip", corrected=M(l) + M(x))',
    "given": 'U = a.symbol("U", "N*m")\na = a.where({U: M(l / 2)})\n' + SLIP.format("U"),
    "printed formula": 'a.formula("1", a.expand(M(x)), M(x))',
    "printed abbreviation": 'a.formula("1", a.define("U", "m", w), w)',
    "printed equation": 'a.equation("1", Eq(M(x), a.expand(M(x))))',
    "identity": 'a.equation("1", Eq(w, l), erratum="Slip", corrected=Eq(w, w, evaluate=False))',
    "printed statement": 'a.equation("1", a.stated("bending"))',
    "printed row": 'a.equation("1", a.row(eta), a.stated("bending"))',
    "row": 'a.equation("1", Eq(eta[m], l), a.stated("bending"), erratum="Slip", '
    "corrected=a.row(eta))",
    "limit": 'a.limit("1", p * l**2, M(l / 2), to={l: 3}, erratum="Slip", '
    "corrected=a.expand(M(l / 2)))",
    "within": 'a.approximation("1", p * l**2 / 8, M(l / 2), over={l: (4, 9)}, within=0.9)',
    "approximation": 'a.approximation("1", p * l**2, M(l / 2), over={l: (4, 9)}, within=0.05, '
    'erratum="Slip", corrected=1.01 * M(l / 2))',
    "str": FIGURE.format("corrected=str(sag)"),
    "round": FIGURE.format("corrected=round(sag)").replace("62.7", "62"),
    "f-string": FIGURE.format('corrected=f"{sag:.2f}"'),
    "a ratio": 'r = a.solve().deflection / a.solve({"span": 4}).line[2]\n'
    'a.claim("1", "ratio", "90", r, not_reproduced="Unknown", corrected=f"{r:.1f}")',
    "another solver": "sag = 1000 * 5e4 * 8**4 / 384 / 2e7 * 2 / 12.5\n"
    + FIGURE.format('corrected=f"{sag:.2f}"').removeprefix(SAG),
    "1e1": FIGURE.format('corrected="1e1"'),
    "fewer digits": FIGURE.format('corrected="5"'),
    "wide correction": FIGURE.format('corrected="26.7", relative=0.9'),
    "units": SAG + 'a.example("1", "sag", "26.7", sag, units=1e6)',
    "relative": SAG + 'a.example("1", "sag", "26.7", sag, relative=0.9)',
    "fitted tolerance": SAG + 'a.example("1", "sag", "5.0", sag, units=11 * abs(sag - 5))',
    "printed 1e1": SAG + 'a.example("1", "sag", "1e1", sag)',
    "printed number": SAG + 'a.example("1", "sag", f"{sag:.1f}", sag)',
    "printed range": SAG + 'a.claim("1", "sag", (int(sag), int(sag) + 1), sag)',
    "printed cell": TABLE.format("""f'{sag({"span": 8}):.2f}'""", ""),
    "errata rows": TABLE.format(
        '"62.67"', """errata=[dict(span=8, corrected=f'{sag({"span": 8}):.2f}', reason="Slip")]"""
    ),
    "cell 1e1": TABLE.format('"62.67"', 'errata=[dict(span=8, corrected="1e1", reason="Slip")]'),
    "table units": TABLE.format('"26.67"', "units=1e4"),
}


@pytest.mark.parametrize("route", ROUTES)
def test_a_fault_is_not_hidden(audit, route):
    status, (finding, *_) = audit(ROUTES[route], FAULT)
    assert (status, finding["verdict"]) == (1, "unexplained")
    assert any(cause in finding["problem"] for cause in ("Write it out", "held to", "No tolerance"))


def test_what_is_written_out_passes(run, beam):
    entries = f"""
a.expand(M(l / 2))
{SLIP.format("p * l**2 / 8")}
a.formula("2", p * x * l, a.expand(M(x)), erratum="Slip", corrected=p * x * (l - x) / 2)
a.formula("3", M(x).diff(x, 2), p, erratum="Sign", corrected=-M(x).diff(x, 2))
a.formula("4", a.expand(M(l - x)), M(x))
bend = a.stated("bending")
a.formula("5", M(m * l / n) / EJ, bend.rhs, erratum="Sign", corrected=-M(m * l / n) / EJ)
{FIGURE.format('corrected="26.7"')}
a.example("6", f"sag of {{sag}}", "2.67", sag, erratum="Point", corrected="26.7")
a.example("7", "sag", "62.7", sag, erratum="By its own numbers", corrected=f"{{80 / 3:.1f}}")
a.example("8", "sag", "26", sag, relative=10)
"""
    status, _, err = run("audit", beam(entries))
    assert status == 0 and "warning" not in err


def test_a_correction_may_lean_only_on_what_is_audited(run, beam):
    edit = ("    eta = t.unknown", """    B = t.define("B", "N*m", "Moment", p * l**2 / 7)
    t.define("s", "Pa", "Stress", B / l**3)
    t.define("C", "N*m", "Twice the moment", 2 * B)
    eta = t.unknown""")  # fmt: skip
    entry = 'B, C, s = a["B", "C", "s"]\na.formula("1", p / 8 / l, s, erratum="Slip", corrected={})'
    status, out, _ = run("audit", beam(entry.format("B / l**3"), edit))
    assert status == 1 and "own definition. It takes B" in out
    status, _, err = run("audit", beam(entry.format("C / 2 / l**3"), edit))
    assert status == 0 and "the correction takes C" in err
    audited = entry.format("B / l**3") + '\na.formula("2", p * l**2 / 7, B)'
    status, _, err = run("audit", beam(audited, edit))
    assert status == 0 and "warning" not in err


@pytest.mark.parametrize("within", ["1", "float('inf')"])
def test_within_is_a_share_below_one(run, beam, within):
    entry = f'a.approximation("1", p * l**2, M(l / 2), over={{l: (4, 9)}}, within={within})'
    status, _, err = run("audit", beam(entry))
    assert status == 2 and "share below 1" in err


def test_the_second_run_leaves_no_trace_and_says_what_it_could_not_check(run, beam, tmp_path):
    saved = tmp_path / "sag.txt"
    entries = f"""{SAG}print("sag is", round(sag))
a.example("§ 1", "sag", "26.7", sag)
with open({str(saved)!r}, "a") as file:
    file.write(f"{{sag:.1f}}")
a.example("§ 2", "sag", "26.7", sag)
"""
    status, out, err = run("audit", beam(entries))
    assert (status, saved.read_text(), (out + err).count("sag is")) == (0, "26.7", 1)
    assert "beam: § 2: not shown to be independent" in err


def test_entries_that_assert_are_tried_on_a_slighter_alteration(audit):
    entries = SAG + 'assert sag < 30\na.example("1", "sag", f"{sag:.2f}", sag)'
    assert audit(entries)[0] == 1


def test_a_wide_range_and_a_roundabout_correction_warn(run, beam):
    entries = SAG + (
        'a.claim("§ 1", "sag", ("0", "1000"), sag)\n'
        'a.formula("eq. 2", a["u"] / l, w, erratum="Slip", corrected=a["u"] * l)'
    )
    edit = (
        "    eta = t.unknown",
        '    t.define("u", "1", "Sag ratio", w / l)\n    eta = t.unknown',
    )
    status, _, err = run("audit", beam(entries, edit))
    assert status == 0 and "0 to 1000 shows little" in err and "agrees whatever w is" in err


@pytest.mark.parametrize(
    ("options", "cause"),
    [('corrected=("0", "99")', "not a range"), ('corrected="4", units=-1', "0 or more")],
)
def test_a_correction_is_one_number_with_a_sound_tolerance(run, beam, options, cause):
    status, _, err = run("audit", beam(FIGURE.format(options)))
    assert status == 2 and cause in err
