"""Integrals and extremes whose ends, jumps and kinks move."""

from sympy import Abs, Heaviside, Integral, Max, Min, Piecewise, Sum, exp, oo, pi, sin, sqrt

from thrustline.vocabulary import Maximum, MaximumAt, Minimum, sinhc


def derive(t):
    a, b, c = (
        t.input(name, name, "1", "Input", above=0, default=usual)
        for name, usual in zip("abc", (0.7, 1.9, 1.3), strict=True)
    )
    x, y = t.coordinate("x", "1", "Position"), t.coordinate("y", "1", "Across")
    i, m = t.index("i", 0, 3, "node"), t.index("m", 1, oo, "term")
    step = t.define("step", "1", "Step", Piecewise((c, x < a), (c**2 + x, True)), of=x)
    wave = t.define("wave", "1", "Wave", sin(c * x) + a * x / 5, of=x)
    line = t.interpolate("line", "1", "Table", [(0, a), (a, b), (b, c), (4, 0)], of=x)
    formulas = {
        "jump": Integral(exp(step(x)) * (1 + Heaviside(x - c)), (x, a / 3, b)),
        "twice": Integral(Heaviside(x - a) * step(x), (x, b, 0)),
        "circle": Integral(sqrt(b**2 - x**2), (x, a, b)),
        "cusp": Integral(Abs(x) ** a, (x, -a, b)),
        "far": Integral(exp(-c * x) * step(x), (x, a / 2, oo)),
        "cut": Integral(exp(-a * x**2) * Piecewise((1, x > b - 1), (c, True)), (x, -oo, oo)),
        "nested": Integral(Integral(step(y) * x, (y, 0, x)), (x, 0, b)),
        "table": Integral(line(x) ** 2, (x, 0, 3)) + line(c),
        "smooth_peak": Maximum(wave(x), (x, 0, b)),
        "end_peak": Minimum(wave(x), (x, a / 4, b)),
        "kink_peak": Maximum(Min(exp(a * x), b + 1 - sin(c * x / 3)), (x, 0, b)),
        "jump_peak": Maximum(step(x) - b * x, (x, a / 2, b)),
        "field_peak": Maximum(wave(x) * sin(a * y + x / 4), (x, 0, b), (y, 0, 3)),
        "smooth_place": MaximumAt(wave(x), (x, 0, b)),
        "kink_place": MaximumAt(Min(exp(a * x), b + 1 - sin(c * x / 3)), (x, 0, b)),
        "jump_place": MaximumAt(step(x) - b * x, (x, a / 2, b)),
        "entry_peak": Maximum(Max(wave(i * a), b / 2, c * i / 3), (i, 0, 3)),
        "series": Sum(sin(m * pi * a / b) / (m**2 + c) ** 2, (m, 1, oo)),
        "small": sinhc(a * b / 1000) * 1000 + sinhc(c),
    }
    for name, formula in formulas.items():
        t.result(name, t.define(name, "1", name, formula))
    t.result(
        "running", t.define("running", "1", "Sum", Integral(step(x), (x, 0, i * b / 3)), over=i)
    )
