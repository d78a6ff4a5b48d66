"""The suspension bridge as a careful programmer would write it in C, Numba, JAX and CasADi.

One span, constant EJ and one uniform load. All take our method: three-term equations, solved anew
for each trial of the secant rule on N = H, to 1e-12. They check nothing.

Each is made for a number of panels and of designs, a multiple of 32. It takes a row for each of
`INPUTS` and `KEYS`, and gives a row of thrusts, then the rows of the moments and the deflections.
For a `gradient`, it gives that of the thrust by each of those rows instead: in reverse mode,
through the last trial alone, and then by the implicit function theorem.
"""

import ctypes
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from thrustline._compiled.compilers import compilers
from thrustline._compiled.libraries import _loaded

INPUTS = "span sag girder_stiffness cable_modulus cable_area cable_length dead_load".split()  # noqa: SIM905
KEYS = ["intensity", "from", "to"]
LANES = 32
SETTLED = 2e-12

Peer = Callable[[Any], Any]


def _compiled(text: str) -> ctypes.CDLL:
    return _loaded(compilers()[0].build(text), None)


def in_c(n: int, designs: int) -> Peer:
    solve = _compiled(Path(__file__).with_name("bridge.c").read_text()).solve

    def peer(given: Any) -> Any:
        found = np.empty((2 * n + 3, designs))
        if solve(n, designs, given.ctypes, found.ctypes):
            raise ValueError("bridge.c does not take these sizes")
        return found

    return peer


def in_numba(n: int, designs: int) -> Peer:
    """The innermost loops run over designs, so that LLVM puts them in lanes."""
    import numba

    def peer(given: Any) -> Any:
        found = np.empty((2 * n + 3, designs))
        free, side = np.zeros((n + 1, LANES)), np.zeros((n + 1, LANES))
        ratio, loaded, unit = np.zeros_like(free), np.zeros_like(free), np.zeros_like(free)
        r, s, t = np.zeros(LANES), np.zeros(LANES), np.zeros(LANES)
        by_load, by_unit, H = np.zeros(LANES), np.zeros(LANES), np.zeros(LANES)
        last_N, last_gap, bow = np.zeros(LANES), np.zeros(LANES), 4 / n**2
        for first in range(0, designs, LANES):
            v = given[:, first : first + LANES].copy()
            l, f, p, a, b = v[0], v[1], v[7], v[8], v[9]
            U, give, lift = 6 * n * n * v[2] / (l * l), v[5] / (v[3] * v[4]), 8 * f / (l * n)
            dead, left = v[6] * l * l / (8 * f), (b - a) * (1 - (a + b) / (2 * l))
            N = dead.copy()
            for m in range(n + 1):
                for k in range(LANES):
                    x = l[k] * (m / n)
                    beyond = max(x - a[k], 0.0) ** 2 - max(x - b[k], 0.0) ** 2
                    free[m, k] = p[k] * (left[k] * x - beyond / 2)
            for m in range(1, n):
                for k in range(LANES):
                    side[m, k] = free[m - 1, k] + 4 * free[m, k] + free[m + 1, k]
            for trial in range(50):
                r[:], s[:], t[:] = 0, 0, 0
                for m in range(1, n):
                    cable = bow * (6 * m * (n - m) - 2)
                    for k in range(LANES):
                        beside = N[k] - U[k]
                        inverse = 1 / (2 * U[k] + 4 * N[k] - beside * r[k])
                        ratio[m, k] = r[k] = beside * inverse
                        loaded[m, k] = s[k] = (side[m, k] - beside * s[k]) * inverse
                        unit[m, k] = t[k] = (cable - beside * t[k]) * inverse
                s[:], t[:], by_load[:], by_unit[:] = 0, 0, 0, 0
                for m in range(n - 1, 0, -1):
                    for k in range(LANES):
                        loaded[m, k] = s[k] = loaded[m, k] - ratio[m, k] * s[k]
                        unit[m, k] = t[k] = unit[m, k] - ratio[m, k] * t[k]
                        by_load[k] += s[k]
                        by_unit[k] += t[k]
                moving = 0
                for k in range(LANES):
                    H[k] = lift[k] * by_load[k] / (give[k] + lift[k] * f[k] * by_unit[k])
                    gap = dead[k] + H[k] - N[k]
                    step = gap * (N[k] - last_N[k]) / (last_gap[k] - gap) if trial else gap
                    moves = abs(gap) > SETTLED * N[k]
                    last_N[k], last_gap[k] = N[k], gap
                    N[k] += step if moves else 0.0
                    moving += moves
                if not moving:
                    break
            found[0, first : first + LANES] = dead + H
            for m in range(n + 1):
                moment, eta = found[1 + m, first:], found[2 + n + m, first:]
                for k in range(LANES):
                    eta[k] = own = loaded[m, k] - H[k] * f[k] * unit[m, k]
                    moment[k] = free[m, k] - H[k] * f[k] * (bow * m * (n - m)) - N[k] * own
        return found

    compiled: Peer = numba.njit(error_model="numpy", fastmath={"contract"})(peer)
    return compiled


def _trial(n: int, given: Any, N: Any, maximum: Callable[[Any, float], Any]) -> list[Any]:
    """The results under this N, written out row by row for a tool that traces formulas."""
    l, f, stiffness, modulus, area, length, g, p, a, b = given
    U, lift, bow = 6 * n * n * stiffness / (l * l), 8 * f / (l * n), 4 / n**2
    left, places = (b - a) * (1 - (a + b) / (2 * l)), [l * (m / n) for m in range(n + 1)]
    free = [p * (left * x - (maximum(x - a, 0) ** 2 - maximum(x - b, 0) ** 2) / 2) for x in places]
    beside, own = N - U, 2 * U + 4 * N
    ratio, loaded, unit = ([0 * N] * (n + 1) for _ in range(3))
    for m in range(1, n):
        inverse = 1 / (own - beside * ratio[m - 1])
        ratio[m] = beside * inverse
        loaded[m] = (free[m - 1] + 4 * free[m] + free[m + 1] - beside * loaded[m - 1]) * inverse
        unit[m] = (bow * (6 * m * (n - m) - 2) - beside * unit[m - 1]) * inverse
    for m in range(n - 2, 0, -1):
        loaded[m] = loaded[m] - ratio[m] * loaded[m + 1]
        unit[m] = unit[m] - ratio[m] * unit[m + 1]
    H = lift * sum(loaded) / (length / (modulus * area) + lift * f * sum(unit))
    eta = [loaded[m] - H * f * unit[m] for m in range(n + 1)]
    moment = [free[m] - H * f * (bow * m * (n - m)) - N * eta[m] for m in range(n + 1)]
    return [g * l * l / (8 * f) + H, *moment, *eta]


def in_casadi(n: int, designs: int, *, gradient: bool = False) -> Peer:
    """As C. Its graphs have no loop, so it makes the four trials that these designs need."""
    import casadi

    given = casadi.SX.sym("given", len(INPUTS + KEYS))
    l, f, *_, g = (symbols := casadi.vertsplit(given))[:7]
    N, last = g * l * l / (8 * f), None
    for _ in range(4):
        found, tried = _trial(n, symbols, N, casadi.fmax), N
        step = gap = found[0] - N
        if last:
            step = casadi.if_else(last[1] == gap, 0, gap * (N - last[0]) / (last[1] - gap))
        N, last = N + step, (N, gap)
    if gradient:
        held = casadi.SX.sym("N")
        partial = casadi.gradient(
            _trial(n, symbols, held, casadi.fmax)[0], casadi.vertcat(given, held)
        )
        found = casadi.vertsplit(casadi.substitute(partial[:-1] / (1 - partial[-1]), held, tried))
    code = casadi.CodeGenerator("bridge")
    code.add(casadi.Function("one", [given], [casadi.cse(casadi.densify(casadi.vcat(found)))]))
    loop = f"""void solve(const double *given, double *found) {{
        for (int d = 0; d < {designs}; d++, given += {given.numel()}, found += {len(found)})
            one(&given, &found, 0, 0, 0);
    }}"""
    solve = _compiled(code.dump() + loop).solve

    def peer(given: Any) -> Any:
        by_design, rows = given.T.copy(), np.empty((designs, len(found)))
        solve(by_design.ctypes, rows.ctypes)
        return rows.T

    return peer


def in_jax(n: int, designs: int, *, gradient: bool = False) -> Peer:
    """With `jit`, and with `scan` along the span for blocks of designs that fit in the cache."""
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    m, bow = np.arange(n + 1.0)[:, None], 4 / n**2

    def block(given: Any, held: Any = None) -> Any:
        """With N `held`, the thrust that one trial gives."""
        l, f, stiffness, modulus, area, length, g, p, a, b = given
        U, lift, dead = 6 * n * n * stiffness / (l * l), 8 * f / (l * n), g * l * l / (8 * f)
        x, zero = l * (m / n), jnp.zeros_like(l)
        beyond = jnp.maximum(x - a, 0) ** 2 - jnp.maximum(x - b, 0) ** 2
        free = p * ((b - a) * (1 - (a + b) / (2 * l)) * x - beyond / 2)
        sides = free[:-2] + 4 * free[1:-1] + free[2:], bow * (6 * m * (n - m) - 2)[1:-1]

        def trial(N: Any) -> Any:
            def down(above: Any, side: Any) -> Any:
                inverse = 1 / (2 * U + 4 * N - (N - U) * above[0])
                own = (
                    (its - (N - U) * x) * inverse for its, x in zip(side, above[1:], strict=True)
                )
                return (row := ((N - U) * inverse, *own)), row

            def up(below: Any, row: Any) -> Any:
                return (own := (row[1] - row[0] * below[0], row[2] - row[0] * below[1])), own

            rows = jax.lax.scan(down, (zero,) * 3, sides)[1]
            loaded, unit = jax.lax.scan(up, (zero,) * 2, rows, reverse=True)[1]
            H = lift * loaded.sum(0) / (length / (modulus * area) + lift * f * unit.sum(0))
            return N, dead + H - N, loaded - H * f * unit

        def moving(state: Any) -> Any:
            return abs(state[1][1]) > SETTLED * state[1][0]

        def secant(state: Any) -> Any:
            (last_N, last_gap), (N, gap, _) = state
            step = jnp.where(moving(state), gap * (N - last_N) / (last_gap - gap), 0)
            return (N, gap), trial(N + step)

        if held is not None:
            return held + trial(held)[1]
        first = trial(dead)
        start = first[:2], trial(dead + first[1])
        N, gap, eta = jax.lax.while_loop(lambda state: moving(state).any(), secant, start)[1]
        eta = jnp.pad(eta, ((1, 1), (0, 0)))
        moment = free - (N + gap - dead) * f * (bow * m * (n - m)) - N * eta
        return jnp.vstack([N + gap, moment, eta])

    def slopes(given: Any) -> Any:
        N = block(given)[0]
        partial, by_N = jax.vjp(block, given, N)[1](jnp.ones_like(N))
        return partial / (1 - by_N)

    def batch(given: Any) -> Any:
        blocks = given.reshape(len(given), -1, np.gcd(designs, 480)).swapaxes(0, 1)
        return (
            jax.lax.map(slopes if gradient else block, blocks).swapaxes(0, 1).reshape(-1, designs)
        )

    compiled = jax.jit(batch)
    return lambda given: np.asarray(compiled(given))


PEERS = {"C by hand, with lanes": in_c, "Numba": in_numba, "JAX": in_jax, "CasADi, as C": in_casadi}
