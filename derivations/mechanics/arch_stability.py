"""Buckling and second order of an arch, by the links of `stability`."""

from dataclasses import replace
from itertools import count

from sympy import Abs, Expr, Indexed, Max, Min, Piecewise, S, Sum, pi, sqrt

from thrustline.vocabulary import Theory

from . import stability
from .arch_actions import Forces, right_of
from .arch_analysis import Analysis, UnitState
from .arch_links import Chain

_LINKS = 32
_GRADED_LINKS = 48
_ROUGH_LINKS = 12


def examine(t: Theory, solved: Analysis) -> Chain:
    """Give the buckling factor. In second order `solved` is then solved again, with the couples."""
    second = solved.how.second_order
    rough = None if second else _estimate(t, solved)
    t.section("Buckling")
    with t.unworked():
        chain = Chain(t, solved, "K", _GRADED_LINKS if solved.sections.graded else _LINKS)
        forces = solved.at(solved.arch.xi)
        links = _links(chain, chain.mean(forces.H), chain.mean(forces.V))
        _ = chain.between, chain.gaps, chain.cantilever
    shape = stability.buckling(
        t, [links], chain.respond, second=second, energy=lambda shape: _energy(chain, shape)
    )
    if second:
        _draw(chain, shape)
        before = _at_joints(chain, "I", "first")
        _load(chain, stability.deform(t, [links], chain.respond, [_first_turns(chain)]))
        factor, after = t["lambda_cr"], _at_joints(chain, "II", "second")
        amplified = {"First order times λ / (λ − 1)": before * factor / (factor - 1)}
        curves = {"Second order": after, "First order": before} | amplified
        t.figure("Amplification of the moment", chain.x[chain.p], curves, downward=True)
    return rough or chain


def _at_joints(chain: Chain, mark: str, order: str) -> Expr:
    moment, meaning = chain.solved.at(chain.xi[chain.p]).M, f"Moment at a joint in {order} order"
    with chain.t.unworked():
        return chain.define(f"M_{mark}", "N*m", meaning, moment, chain.p)[chain.p]


def _links(chain: Chain, H: Expr, V: Expr) -> stability.Links:
    meaning = "Compression of a link in first order"
    N = chain.define("N", "N", meaning, chain.compression(H, V), chain.j)
    bowing = 6 * (chain.c_1 - chain.c_2)  # c itself for an even link; what is at a joint adds none
    return stability.Links(chain.tag, chain.j, chain.L, N[chain.j], bowing)


def _estimate(t: Theory, solved: Analysis) -> Chain:
    t.section("Slenderness")
    with t.unworked():
        chain = Chain(t, solved, "E", _ROUGH_LINKS, rough=solved.arch.symmetric)
        forces = solved.at(chain.middle)
        links = _links(chain, forces.H, forces.V)
        whole = stability.bound(t, links, chain.k, chain.flexibility())
        whole = chain.define("mu", "1", "Bound on 1 / λ of the arch as a chain of links", whole)
        if solved.sections.graded:  # the sum of 1 / λ over a link's modes holds for any section
            links = replace(links, bending=links.bending * pi**2 / 6)
        own = stability.between_ends(links, (S.One, S(chain.count)))
        own = chain.define("mu_L", "1", "Greatest compression of a link over its Euler load", own)
    stability.warn_if_slender(
        t, whole, own,
        says=f"With the arch as {chain.count} links, one term is the root of the sum of 1 / λ² "
        "over its modes, and the other the greatest compression of a link over its Euler load.",
    )  # fmt: skip
    return chain


def warn_of_deflection(chain: Chain, crown: Expr) -> None:
    """The crown's deflection, or half of it and the sag of either half from bending."""
    t, solved = chain.t, chain.solved
    j, x, half, arch = chain.j, chain.x, chain.count // 2, solved.arch
    with t.unworked():
        centre = chain.middle
        if solved.sections.graded:
            centre = chain.xi[j - 1] + (chain.xi[j] - chain.xi[j - 1]) * chain.c_1 / chain.c
            centre = chain.define("xi_c", "1", "Centre of a link's flexibility", centre, j)[j]
        bend = chain.c * solved.at(centre).M
        bend = chain.define("Delta psi", "rad", "Bend of a link", bend, j)[j]
        at, sinking = arch.x_at(centre), crown - sum(solved.actions.settlements) / 2
        halves = [
            Sum(bend * Min(at - x[first], x[first + half] - at) / 2, (j, first + 1, first + half))
            for first in (0, half)
        ]
        meaning = "Deflection of a quarter point, roughly"
        quarters = [
            chain.define(f"w_{end}", "m", meaning, sinking / 2 + sag)
            for end, sag in zip("AB", halves, strict=True)
        ]
        greatest = Max(*map(Abs, [sinking, *quarters]), evaluate=False)
        meaning = (
            "Greatest deflection at the crown and quarter points, less mean settlement, roughly"
        )
        greatest = chain.define("w", "m", meaning, greatest)
        rise = chain.define("f", "m", "Rise above the chord", chain.rise)
    stability.warn_of_large_deflection(t, greatest, arch.l, rise)


def _energy(chain: Chain, shape: stability.State) -> Expr:
    t, j, (forces, moment) = chain.t, chain.j, chain.section_forces(shape)
    with t.unworked():
        M = chain.define("Mhat", "N*m", "Moment at a joint in the buckled shape", moment, chain.p)
        ends = M[j - 1], M[j]
        meaning = "Root mean square of a link's moment in the buckled shape"
        mean = chain.define("Mbar", "N*m", meaning, sqrt(chain.mean_product(ends, ends)), j)[j]
        own = S.Zero, chain.compression(forces["H"], forces["V"]), (M[j] - M[j - 1]) / chain.L
        forces["C"] = t.sum(shape.couples[0][j], j)
        work = chain.work(own, own)
        rest = (t.sum(work, j) if work != 0 else 0) + chain.at_abutments(forces, forces)
        meaning = "Twice the energy of normal and shear strain and of the abutments"
        rest = chain.define("U_N", "N*m", meaning, rest) if rest != 0 else rest
    return t.sum(chain.c * mean**2, j) + rest


def _draw(chain: Chain, shape: stability.State) -> None:
    t, j, p = chain.t, chain.j, chain.p
    with t.unworked():
        down, right = (
            chain.define(symbol, "m", meaning, Sum(shape.turns[0][j] * run, (j, 1, p)), p)[p]
            for symbol, meaning, run in (
                ("what", "Deflection in the buckled shape", chain.dx),
                ("uhat", "Sway in the buckled shape", chain.dz),
            )
        )
    curves = {"Downward": down, "To the right": right}
    t.figure("Buckled shape, for a greatest turn of 1", chain.x[p], curves, downward=True)


def _first_turns(chain: Chain) -> Expr:
    """By the work of a unit couple that is spread along link j, on its own cantilever."""
    solved, j, xi = chain.solved, chain.j, chain.xi
    left = Piecewise((1, 2 * j <= chain.count), (0, True))
    passed = Min(Max((xi[j - 1] - solved.arch.xi) / (xi[j - 1] - xi[j]), 0), 1)
    unit = UnitState(Forces(0, 0, passed - left), (Forces(0, 0, -left), Forces(0, 0, 1 - left)))
    forces = solved.at(chain.middle)
    turn = solved.displacement(unit) + chain.shearing * chain.shear(forces.H, forces.V) / chain.L
    with chain.t.unworked():
        return chain.define("psi_I", "rad", "Turn of a link in first order", turn, j)[j]


def _load(chain: Chain, state: stability.State) -> None:
    """Add the couples and the links' own deformations to the actions, and solve again."""
    t, solved, j, p, half = chain.t, chain.solved, chain.j, chain.p, chain.count // 2
    arch, actions, (C,), (psi,) = solved.arch, solved.actions, state.couples, state.turns
    xi, x = arch.xi, t.coordinate("x_C", "1", "Position as −ξ, which grows to the right")
    at_joints = chain.define(
        "M_C", "N*m", "Moment of the couples between a joint and the crown",
        Sum(C[j], (j, half + 1, p)) - Sum(C[j], (j, p + 1, half)), p,
    )  # fmt: skip
    with t.unworked():
        joints = chain.define("x_J", "1", "Position of a joint as −ξ", -chain.xi[p], p)
        meaning = "Moment of the couples in the cantilevers, linear between the joints"
        line = t.interpolate("M_C", "N*m", meaning, (joints, at_joints), of=x, outside="extend")
    meaning = "Moment in the deformed cantilevers"
    M = t.define("M_0II", "N*m", meaning, actions.forces.M(xi) + line(-xi), of=xi)
    ends = zip(actions.at_abutments, (0, chain.count), strict=True)
    at_A, at_B = (replace(forces, M=forces.M + at_joints[end]) for forces, end in ends)

    numbers = count(1)

    def slips(unit: Forces) -> Expr:
        H, V = (S(force).subs(xi, chain.middle) for force in (unit.H, unit.V))
        assert state.shortenings is not None
        work = chain.compression(H, V) * state.shortenings[0][j]
        work += chain.shear(H, V) * chain.shearing * C[j] / chain.L
        if work == 0:
            return S.Zero
        over = tuple({i for a in (H + V).atoms(Indexed) for i in a.indices} - {j})
        meaning = "Movement as the links shorten by turning, and shear under their couples"
        with t.unworked():
            moved = t.define(
                f"delta_L{next(numbers)}", "m", meaning, t.sum(work, j), over=over or None
            )
        return moved[over] if over else moved

    def turn_of_half(side: str, before: int) -> Expr:
        h = t.index(f"h_{side}", before + 1, before + half, "link")
        meaning = f"Turn of the axis {'left' if side == 'A' else 'right'} of the crown"
        at = chain.define(f"x_{side}", "1", "Middle of a link as −ξ", -chain.middle.subs(j, h), h)
        turns = chain.define(f"psi_{side}", "rad", meaning, psi[h], h)
        curve = t.interpolate(f"psi^{side}", "rad", meaning, (at, turns), of=x, outside="extend")
        return curve(-xi)

    with t.unworked():
        left, right = turn_of_half("A", 0), turn_of_half("B", half)
        halves = (right, right_of(xi, arch.xi_G)), (left, True)
        turn = t.define("psi_a", "rad", "Turn of the axis, clockwise", Piecewise(*halves), of=xi)
    solved.turn, solved.slips = turn, slips
    solved.couples = at_joints[chain.count] - at_joints[0]
    solved.again(replace(actions, forces=replace(actions.forces, M=M), at_abutments=(at_A, at_B)))
