"""Where moment sharing is unreliable, as measured against the whole frame."""

from sympy import Expr, Ne

from thrustline.vocabulary import Theory

# The greatest errors that benchmarks/frames/survey_tied_arch.py finds, rounded up, in per cent of
# each result's greatest value. The key says whether there are side spans, and if hangers stretch.
_RESULTS = ("thrust", "girder_moment", "deflection", "arch_moment", "hanger_force")
MEASURED_ERRORS = {
    (False, False): dict(zip(_RESULTS, (0.4, 4, 5, 22, 50), strict=True)),
    (False, True): dict(zip(_RESULTS, (0.4, 6, 5, 52, 31), strict=True)),
    (True, False): dict(zip(_RESULTS, (1.1, 5, 7, 24, 44), strict=True)),
    (True, True): dict(zip(_RESULTS, (1.1, 8, 6, 59, 19), strict=True)),
}

_GENERAL = (
    "Moment sharing is unreliable near the springings. On bridges with 10 to 20 hangers, even "
    "sections and k from 5 to 80, loaded up to the crown, it was off by up to {arch_moment} % in "
    "arch moment and {hanger_force} % in hanger force there, and by {thrust} % in thrust, "
    "{girder_moment} % in girder moment and {deflection} % in deflection. With load on the whole "
    "span the arch's end moments can be wholly wrong, and steps in the sections spread the errors "
    'along the span. Use method = "exact" to design from these.'
)
_SLENDER_GIRDER = (
    "The stiffness ratio k of girder to arch is below 5. With k from 0.05 to 5, moment sharing "
    'was off by up to 100 % in girder moment and 66 % in hanger force. Use method = "exact".'
)
_TEMPERATURE = (
    "Arch and hangers differ in temperature, which bends the rigid ends in a way that moment "
    "sharing misses. Of that effect alone it was off by up to 1.5 % in thrust and deflection, "
    'and by 100 % in the moments and hanger forces near the springings. Use method = "exact".'
)


def warn(t: Theory, k: Expr, hanger_strain: Expr, *, continuous: bool, stretch: bool) -> None:
    t.warn(True, _GENERAL.format_map(MEASURED_ERRORS[continuous, stretch]))
    t.warn(k < 5, _SLENDER_GIRDER)
    t.warn(Ne(hanger_strain, 0), _TEMPERATURE)
