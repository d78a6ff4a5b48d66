"""Entering the balances that a theory's solver finds to fail."""

from contextlib import suppress
from typing import Any

import numpy as np

from thrustline._base.errors import InputError
from thrustline._base.spec import UNBALANCED
from thrustline._base.units.reading import read_quantity
from thrustline._solvers import Solver

from .examples import example_inputs, example_of
from .findings import Finding
from .session import Session


def audit_example(session: Session, solver: Solver) -> None:
    """Solve the theory's own example, with its loads and its optional inputs."""
    spec = solver.spec
    examples = {name: example_of(its) for name, its in spec.inputs.items() if its.used}
    given = {name: value for name, value in examples.items() if value is not None}
    with suppress(InputError):  # an example that is incomplete shows nothing
        loads = [
            {
                key: read_quantity(value, spec.loads[load["kind"]].fields[key].unit)[0]
                if key != "kind" and isinstance(value, str)
                else value
                for key, value in load.items()
            }
            for load in spec.example_loads
        ]
        enter_failed_balances(session, solver.solve(example_inputs(spec, given), loads))


def enter_failed_balances(session: Session, solution: Any) -> None:
    """One unexplained finding for each balance, however many designs fail it."""
    findings = session.outcome.findings
    for design in np.ndindex(np.shape(solution.status)):
        for notice in solution.notices(*design):
            if notice.text.startswith(UNBALANCED):
                says = notice.text.removeprefix(UNBALANCED).rpartition(". The two")[0].strip()
                if all(finding.source != says for finding in findings):
                    finding = Finding(
                        theory=session.theory, kind="formula", check="equation", source=says,
                        verdict="unexplained", printed="in equilibrium",
                        derived="out of equilibrium", method="generated code", problem=str(notice),
                    )  # fmt: skip
                    findings.append(finding)
