"""A program that uses each public member, and prints what it got."""

import json

import numpy as np

import thrustline
from thrustline.audit import Audit
from thrustline.vocabulary import (
    LoadField,
    Loads,
    Maximum,
    Minimum,
    Theory,
    sinhc,
    without_cancellation,
)

words = (Audit, LoadField, Loads, Maximum, Minimum, Theory, sinhc, without_cancellation)
case = thrustline.load("yielding.toml", assumptions={"order": "second"}, inputs={"sag": "26 m"})
one = case.assuming(anchorages="rigid").solve(sag="28 m", results=["thrust"])
grid = case.solve(sag=[[20], [25]], **{"loads[1].intensity": [24e3, -400e3]})
point = case.solve(loads=[{"kind": "point", "force": 1e5, "at": "60 m"}])
traffic = thrustline.load("traffic.toml")
live = next(iter(traffic.combinations.values()), traffic)
line, moment = live.influence("moment", at=15.0), live.envelopes("moment")["moment"]
worst = moment.min_placement[0]
try:
    case.solve(sag=-1)
except thrustline.InputError as error:
    refused = [isinstance(error, thrustline.ThrustlineError), isinstance(error, ValueError)]

found = {
    "words": [word.__name__ for word in words],
    "case": [case.theory, case.title, case.path.name, case.assumptions, case.inputs, case.loads],
    "file": [len(case.hash), case.warnings, traffic.project, list(traffic.combinations)],
    "one": [one.thrust, one.status, one.warnings, isinstance(one, thrustline.Result)],
    "grid": [grid.status, grid.thrust[:, 0], len(grid.notices(0, 1))],
    "point": point.results,
    "figure": hasattr(point.plot(), "savefig"),
    "shown": [bool(repr(point.explain("thrust"))), "H_g" in thrustline.theory("suspension-bridge")],
    "refused": refused,
    "line": [line.x[::10], line.ordinate[::10]],
    "envelope": [moment.x, moment.max, moment.min, worst.describe(), worst.accompanying["thrust"]],
}
print(json.dumps(found, default=lambda array: np.asarray(array).tolist()))
