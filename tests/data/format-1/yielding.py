from sympy import Eq


def derive(t):
    t.describe("Suspension bridge with yielding anchorages")
    choices = {"yielding": "The anchorages move with the thrust.", "rigid": "They do not move."}
    anchorages = t.assume("anchorages", choices)
    c = t.input("anchorage_stiffness", "c_A", "N/m", "Stiffness of both", above=0, default=5e8)
    if anchorages == "yielding":
        t.replace(
            "cable condition",
            lambda old: Eq(old.lhs + t["H"] / c, old.rhs),
            says="The anchorages' movement adds to the stretch of the cable.",
        )
    t.include("suspension-bridge")
