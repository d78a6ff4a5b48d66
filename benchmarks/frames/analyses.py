"""Analyses of the frame that OpenSeesPy holds, whose loads grow linearly with time."""

import numpy as np
import openseespy.opensees as ops
from numpy.typing import NDArray

# What its beams need for each analysis.
TRANSFORMATIONS = {"first": "Linear", "second": "Corotational", "buckling": "PDelta"}


def load(span: float, *, second: bool) -> None:
    steps = 10 if second else 1
    ops.system("BandGeneral" if second else "ProfileSPD")
    ops.numberer("RCM")
    ops.integrator("LoadControl", 1 / steps)
    ops.test("NormDispIncr", 1e-9 * span, 50)
    ops.algorithm("Newton" if second else "Linear")
    ops.analysis("Static")
    if ops.analyze(steps):
        raise RuntimeError("the frame has no solution")


def buckling_factor() -> float:
    """One linear step gives the normal forces, and what they take from the stiffness."""
    ops.system("FullGeneral")
    ops.numberer("RCM")
    ops.algorithm("Linear")
    ops.integrator("LoadControl", 0)
    ops.analysis("Static")

    def stiffness() -> NDArray[np.float64]:
        if ops.analyze(1):
            raise RuntimeError("the frame has no solution")
        return np.reshape(ops.printA("-ret"), (ops.systemSize(), -1))

    unloaded = stiffness()
    ops.integrator("LoadControl", 1)
    softening = unloaded - stiffness()
    return float(1 / np.linalg.eigvals(np.linalg.solve(unloaded, softening)).real.max())
