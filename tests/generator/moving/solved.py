"""Each kind of step that solves for unknowns in arrays, and loops inside one another."""

from sympy import Abs, Eq, Max, Sum, cos, oo, sin, sqrt

from thrustline.vocabulary import Maximum


def derive(t):
    a, b, c = (
        t.input(name, name, "1", "Input", above=0, default=usual)
        for name, usual in zip("abc", (0.7, 1.9, 1.3), strict=True)
    )
    n = t.input("n", "n", "1", "Panels", integer=True, at_least=3, at_most=20, default=5)
    count = t.input("count", "count", "1", "Modes", integer=True, at_least=1, at_most=19, default=2)
    i, j, r = t.index("i", 0, n, "node"), t.index("j", 0, n, "node"), t.index("r", 1, count, "mode")
    k = t.input("springs", "k", "1", "Springs", over=i, above=0, default=0.4)

    def unknown(name, held=False):
        ends = {"zero_where": Eq(i, 0) | Eq(i, n)} if held else {}
        return t.unknown(name, "1", name, over=i, **ends)

    def bent(u):
        return b * (2 * u[i] - u[i - 1] - u[i + 1]) + k[i] * u[i]

    matrix = t.define("K", "1", "Matrix", b / (1 + c * (i - j) ** 2), over=(i, j))
    u, N, H = unknown("u", held=True), t.unknown("N", "1", "Force"), t.unknown("H", "1", "Thrust")
    t.solve([u, H], [Eq(bent(u) + N * u[i], a * i - H), Eq(c * H, Sum(u[i], (i, 0, n)))])
    t.iterate({N: a + H / 3}, start={N: a})
    z = t.unknown("z", "1", "Root")
    inner = t.unknown("inner", "1", "Inner root")
    t.root(inner, Eq(inner**3 + inner, z * a + N), between=(-20, 20))
    t.root(z, Eq(z + inner, b * 2), between=(0, 9))
    each = unknown("each")
    t.root(each, Eq(each[i] + sin(each[i]) / 2, a * i + k[i]), between=(-1, 99))
    v = unknown("v")
    t.complementarity(v, Eq(Sum(matrix[i, j] * v[j], (j, 0, n)), cos(a * i)), bounds=[(-c / 9, oo)])
    w = unknown("w", held=True)
    t.solve(w, Eq(bent(w) + c * Max(w[i] - 1, 0) ** 3 + Abs(w[i]), a * i + 1), start={w: 1})
    f = unknown("f")
    update = sqrt(a + i + Maximum(f[j], (j, 0, n)) / b)
    t.iterate({f: update}, start={f: 1})
    s, P = unknown("s", held=True), t.unknown("P", "1", "Load")
    critical = t.critical("P_cr", "Buckling", P, s, Eq(bent(s), P * (a + i) * s[i]))
    g, omega = unknown("g", held=True), t.unknown("omega", "1", "Frequency")
    skew = Eq(bent(g) + c * g[i + 1] / 5, omega**2 * (a + i) * g[i])
    values, shapes = t.modes("omega_r", "Frequencies", omega, g, skew, over=r)
    given = (u, N, z, inner, each, v, w, f, critical, values, shapes)
    names = "linear fixed outer inner each bounded newton mixed critical values shapes"
    for name, quantity in zip(names.split(), given, strict=True):
        t.result(name, quantity)
