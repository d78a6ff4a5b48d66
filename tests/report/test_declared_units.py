"""Units in declarations and formulas, against values worked by hand in those units."""

import json
import math

import pytest
from support import assert_matches_exact, own_solver, write_derivation

from thrustline._base.errors import DerivationError
from thrustline._base.units import DisplayUnits
from thrustline._base.units.declared import declared
from thrustline._cli import main

START = """
from sympy.physics.units import degree, gram, kilo, mega, meter, mm, newton, pascal, percent, second
d = t.input("depth", "d", "mm", "Depth", at_least="5 cm", example=450)
f = t.input("strength", "f", "MPa", "Strength", above=0, at_most=90, default=30)
phi = t.input("friction", "phi", "deg", "Angle", above=0, below=90, default=30)
rho = t.input("ratio", "rho", "%", "Ratio", at_least=0, default=1.2)
"""
MIXED = f"""{START}
i = t.index("i", 1, 3, "layer")
h = t.input("thickness", "h", "cm", "Thickness", over=i, above=0, example=[10, 25, 40])
EI = t.input("stiffness", "EI", "MN*m^2", "Stiffness", above=0, default="1200 kN*m^2")
push = t.loads("push", "Push", {{"force": LoadField("F", "kN", "Force", default=10)}})
x = t.coordinate("x", "mm", "Place")
t.replace("alpha", lambda old: 2 * old, says="Doubled.")
alpha, MPa = t.define("alpha", "deg", "Slope", 15), mega * pascal
weight = 2e5 * gram * 10 * meter / second**2
P = t.define("P", "kN", "Total", push.sum(push.force) + 5 * kilo * newton + weight)
t.define("f_t", "MPa", "Tensile", 0.3 * MPa * (f / MPa) ** Rational(2, 3))
t.define("K", "%", "Share", tan(45 * degree - phi / 2) * cos(alpha) * Min(rho, percent))
k = t.define("k", "1", "Size", 1 + sqrt(200 / d), empirical=True)
t.define("dk", "1/m", "Slope of k", k.diff(d))
y = t.define("y", "MPa", "Yield", Piecewise((235, h[i] <= 16), (225 - h[i] / 10, True)), over=i,
             empirical=True)
t.define("S", "kN", "Sum", t.sum(y[i] * sin(phi), i) + push.sum(log(push.force)), empirical=True)
p = t.define("p", "kPa", "Pressure", 2 * sqrt(x) + f, of=x, empirical=True)
t.define("m", "kN*m/m", "Moment", Integral(p(x) * x, (x, 0, d)))
t.define("Q", "kN", "Bare", Integral(p(x), (x, 0, d)) / 1000 + Maximum(p(x), (x, 0, 100)),
         empirical=True)
u, v, l = t.unknown("u", "mm", "Shift"), t.unknown("v", "mrad", "Turn"), 2 * unit("m")
t.solve([u, v], [Eq(12 * EI / l**3 * u - 6 * EI / l**2 * v, P), Eq(4 * v, 6 * u / l)])
beta, z = t.unknown("beta", "deg", "Root"), t.unknown("z", "mm", "Lever")
t.root(beta, Eq(l * sin(beta), d), between=(0, 80 * degree))
t.iterate({{z: d - Min(d, 200 * mm) ** 2 / z}}, start={{z: 400 * mm}})
t.warn(d > 400 * mm, "A depth of {{d}} at {{rho}}.", d=d, rho=rho)
for name in ("k", "P", "f_t", "K", "dk", "y", "S", "m", "Q", "u", "beta", "z"):
    t.result(name, t[name])
"""
CASE = """
[inputs]
depth = "45 cm"
thickness = ["10 cm", "25 cm", "40 cm"]
[[loads]]
kind = "push"
"""
BY_HAND = {
    "P": 17e3,
    "f_t": 0.3e6 * 30 ** (2 / 3),
    "K": 0.005,
    "dk": -0.5 * math.sqrt(0.2) / 0.45**1.5,
    "y": [235e6, 222.5e6, 221e6],
    "S": 1e3 * (678.5 / 2 + math.log(10)),
    "m": 1e-3 * (0.8 * 450**2.5 + 15 * 450**2),
    "Q": 4 / 3 * 450**1.5 + 30 * 450 + 50e3,
    "u": 17e3 * 8 / 3 / 1.2e6,
    "beta": math.asin(0.225),
    "z": 0.225 + math.sqrt(0.225**2 - 0.04),
}


def test_solver_terminal_and_report(write_case, tex, calculator, capsys):
    case = write_case(CASE, MIXED)
    assert main(["solve", case, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    for name, value in BY_HAND.items():
        assert found["results"][name]["value"] == pytest.approx(value, rel=1e-9), name
    assert found["results"]["m"]["unit"] == "N*m/m"
    assert found["warnings"] == ["A depth of 450 mm at 1.2 %."]
    main(["solve", case])
    assert "6.474 kN·m/m" in " ".join(capsys.readouterr().out.split())
    assert main(["solve", case, "--set", "depth=4 cm", "--set", "ratio=1.2"]) == 2
    assert "at least 50 mm, not 40 mm" in capsys.readouterr().err
    main(["solve", case, "--set", "ratio=1.2"])
    assert "is read as 120 %" in capsys.readouterr().err
    for system in ("si", "us"):
        body = tex(case, "--units", system)
        lines = calculator.worked_lines(body)
        assert len(lines) >= 16
        assert [line for line in lines if not line.is_right()] == []
        assert "no working found" not in body
        assert r"1+\sqrt{\frac{200}{450}}" in body


def test_exact_evaluator(tmp_path):
    inputs = {"depth": 0.6, "thickness": [0.3, 0.16, 0.1], "ratio": 0.004}
    assert_matches_exact(own_solver(tmp_path, MIXED), inputs, [{"kind": "push"}], tolerance=1e-9)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('t.define("a", "1", "A", sqrt(200 / d))', "add empirical=True"),
        ('t.warn(d > 200, "Deep.")', "Give it a unit"),
        ('t.define("a", "%", "A", Min(rho, 2))', "could mean 2 % or 200 %"),
        ('t.define("a", "1", "A", tan(45 + phi / 2))', "could mean 45 deg"),
        ('t.define("a", "%", "A", Piecewise((2, d > mm), (4, True)))', "could mean 2 %"),
        ('t.define("a", "%", "A", 100 * d / (d + mm))', "Drop the factor"),
        ('t.define("a", "deg", "A", atan(rho) * 180 / pi)', "Drop the factor"),
        ('a = t.unknown("a", "deg", "A"); t.root(a, Eq(a, phi), between=(0, 90))', "90 deg"),
        ('t.define("a", "1", "A", tan(45 + phi / 2), empirical=True)', "degrees or in radians"),
        ('t.define("a", "deg", "A", atan(d / 200), empirical=True)', "gives radians"),
        ('t.define("a", "mm", "A", Min(d, 200 * mm), empirical=True)', "no unit such as mm"),
        ('t.define("a", "mm", "A", 5 * newton)', "wrong dimensions"),
    ],
)
def test_doubtful_numbers_are_refused(tmp_path, line, message):
    with pytest.raises(DerivationError, match=message):
        own_solver(tmp_path, f'{START}{line}\nt.result("d", d)')


@pytest.mark.parametrize(
    ("unit", "si", "value", "shown"),
    [
        ("kNm/m", "N*m/m", 9806.65, ["9.807 kNm/m", "1 tf·m/m", "2.205 kip·ft/ft"]),
        ("mm", "m", 0.0254, ["25.4 mm", "25.4 mm", "1 in"]),
        ("Hz", "1/s", 2, ["2 Hz"] * 3),
        ("t", "kg", 1000, ["1 t", "1 t", "2205 lb"]),
        (
            "MPa*m^0.5",
            "Pa*m^0.5",
            1e6,
            ["1 MPa·m^0.5", "10.2 (kgf/cm²)·m^0.5", "0.2627 ksi·ft^0.5"],
        ),
    ],
)
def test_systems_exchange_foreign_parts(unit, si, value, shown):
    assert declared(unit) == si
    assert [DisplayUnits(s).text(value, declared(unit)) for s in ("si", "tf", "us")] == shown


def test_audit_of_empirical_formulas(tmp_path, capsys):
    body = 't.result("v", t.define("v", "MPa", "V", 0.1 * Min(rho, 2) * sqrt(f), empirical=True))'
    path = write_derivation(tmp_path, START + body)
    entries = """

def audit(a):
    v, rho, f = a["v", "rho", "f"]
    a.formula("same", sqrt(f) * Min(rho / 10, 0.2), v, empirical=True)
    a.formula("no cap", 0.1 * rho * sqrt(f), v, empirical=True)
    a.where({rho: (0, 2 * unit("%"))}).formula("below", 0.1 * rho * sqrt(f), v, empirical=True)
"""
    path.write_text(path.read_text("utf-8") + entries, "utf-8")
    assert main(["audit", path, "--json"]) == 1
    findings = json.loads(capsys.readouterr().out)["findings"]
    verdicts = {finding["source"]: finding["verdict"] for finding in findings}
    assert verdicts == {"same": "agrees", "no cap": "unexplained", "below": "agrees"}
