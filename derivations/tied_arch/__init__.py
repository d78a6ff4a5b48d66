"""The arch tied by its stiffening girder, after Haviár (1948)."""

from thrustline.vocabulary import Theory

from ..mechanics import stability
from . import between, estimate, exact, limits, results, sharing, slender
from .bridge import Bridge

METHODS = {
    "moment-sharing": "Arch and girder share each moment by their stiffnesses.",
    "exact": "The frame is solved with all its n + 3 redundants.",
    "langer": "The arch is pin-jointed, and the girder takes all bending.",
    "bowstring": "The girder is a pin-jointed tie, loaded by the lever rule, and the arch takes "
    "all bending.",
}
HANGER_STRETCH = {False: "The hangers are rigid.", True: "The hangers stretch under all loads."}
ARCH_SECTIONS = {
    "constant": "The arch has the inertia and area given.",
    "secant": "The arch has the inertia and area given, divided by cos φ.",
}
SPANS = {
    "single": "The girder ends at the springings.",
    "three-continuous": "The girder runs on over a side span at each end.",
}


def derive(t: Theory) -> None:
    t.describe(
        "Tied arch with a stiffening girder",
        "Arch and girder share the bending, and the girder is the tie.",
    )
    paper = t.reference(
        "Haviár 1948",
        "V. Haviár, Der mit Versteifungsträger verbundene Bogen, IABSE Congress Report 3 (1948), "
        "doi:10.5169/seals-4116.",
    )
    method = t.assume("method", METHODS, source=paper("eqs. 1 and 2, and cases I and II"))
    stretch = t.assume("hanger_stretch", HANGER_STRETCH, source=paper("Figs. 11 to 14"))
    section = t.assume("arch_section", ARCH_SECTIONS)
    spans = t.assume("spans", SPANS, source=paper("Figs. 9 and 10"))
    second = stability.order(t)
    if second and method == "moment-sharing":
        t.unsupported(
            "moment sharing is a rule of first order, whose errors exceed what second order adds. "
            'Use method = "exact" with order = "second"'
        )
    continuous = spans == "three-continuous"
    if continuous and method == "bowstring":
        t.unsupported(
            "a bowstring's girder has no bending stiffness, so it cannot run on over side spans. "
            'Use spans = "single", or method = "exact" with the girder\'s real inertia'
        )
    t.limit("The arch is straight between the hangers' heads, which lie on a parabola.")
    t.limit("The hangers are vertical, pinned and equally spaced, and all loads act on the girder.")
    t.limit("Shear strain is not included.")
    t.not_covered("stresses in the hangers", "shear strength", "fatigue", "imperfections")
    t.not_covered("local buckling", "buckling out of the plane", "connections and bearings")
    if method == "langer":
        t.limit("A bar of the arch is examined for buckling only if its inertia is above 0.")
    if continuous:
        t.limit(
            "All four supports hold the girder down as well as up, and only one holds it along."
        )

    bridge = Bridge(t, paper, method, secant=section == "secant", continuous=continuous)
    t.example_load({"kind": "uniform", "intensity": "55 kN/m"})
    t.example_load({"kind": "uniform", "intensity": "25 kN/m", "from": "0 m", "to": "50 m"})
    if method == "exact":
        found = exact.solve(bridge, stretch=stretch)
    elif method == "moment-sharing":
        found = sharing.solve(bridge, stretch=stretch)
    else:
        found = limits.solve(bridge, langer=method == "langer", stretch=stretch)
    results.balance(bridge, found)
    panel = between.loaded_panel(bridge)
    frame = slender.Frame(bridge, found, method, stretch=stretch)
    if second:
        found = frame.deform(panel)
    results.publish(bridge, found, panel)
    with t.unworked():
        links = frame.links
    stability.buckling(t, links, frame.respond, second=second)
    estimate.publish(frame, second=second)
