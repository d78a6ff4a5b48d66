"""The time of envelopes, against the tree from before the compiled target.

Run as `python benchmarks/live_loads.py [--slow]`. Each case is solved as by `thrustline solve`, on
one thread and with its solvers at hand, and the processor's time within the envelopes is counted.
`--slow` gives the old tree the large cases too, which takes it over a minute.
"""

import contextlib
import importlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

from baseline import COMMIT, ROOT, baseline

ARCH = """
theory = "arch"
assumptions = { hinges = "three" }
loads = [{ kind = "uniform", intensity = "24 kN/m" }]
live_load = { intensity = "1 kN/m" }
[inputs]
span = "60 m"
rise = "7.5 m"
elastic_modulus = "30 GPa"
crown_inertia = "0.4 m^4"
crown_area = "5 m^2"
"""
SLACK = """
theory = "inclined-hanger-arch"
loads = [{ kind = "uniform", intensity = "40 kN/m", to = "30 m" }]
[inputs]
span = "60 m"
rise = "7.5 m"
panels = 10
hanger_angle = "10 deg"
elastic_modulus = "30 GPa"
arch_inertia = "0.02 m^4"
arch_area = "0.6 m^2"
tie_area = "0.5 m^2"
hanger_modulus = "200 GPa"
hanger_area = "20 cm^2"
deck_load = "5 kN/m"
[live_load]
intensity = "10 kN/m"
axles = [
    { force = "100 kN", offset = "0 m" }, { force = "100 kN", offset = "1.6 m" },
    { force = "100 kN", offset = "3.2 m" }, { force = "100 kN", offset = "4.8 m" },
]
"""
ENOUGH, MOST_RUNS = 2.0, 3  # seconds, after which a case is not run again

Cases = dict[str, list[str]]  # the arguments of `thrustline solve`


def seconds_of(package: str, cases: Cases) -> dict[str, float]:
    """The best time of each, in this process. `package` has the function `envelopes`."""
    from thrustline._cli import main

    home, times = importlib.import_module(package), list[float]()
    envelopes = home.envelopes

    def timed(*arguments: object, **options: object) -> object:
        began = time.process_time()
        found = envelopes(*arguments, **options)
        times[-1] += time.process_time() - began
        return found

    def solve(words: list[str]) -> None:
        times.append(0)
        with contextlib.redirect_stdout(said := io.StringIO()), contextlib.redirect_stderr(said):
            if main(["solve", *words]) > 1 or not times[-1]:  # 1 is a check that fails
                raise SystemExit(said.getvalue())

    vars(home)["envelopes"], best = timed, {}
    for name, words in cases.items():
        # The first run of a case may derive and compile. Larger forms come after it.
        if not any(word.startswith("--set") for word in words):
            solve(words)
        times.clear()
        while sum(times) < ENOUGH and len(times) < MOST_RUNS:
            solve(words)
        best[name] = min(times)
    return best


def measured(package: str, cases: Cases, tree: Path, env: Mapping[str, str]) -> dict[str, float]:
    one = dict.fromkeys(["THRUSTLINE_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], "1")
    command = [sys.executable, __file__, "--measure", package, json.dumps(cases)]
    printed = subprocess.check_output(command, cwd=tree, env={**env, **one})
    return dict(json.loads(printed))


def main(folder: Path, *, slow: bool) -> None:
    arch, slack = folder / "arch.toml", folder / "slack.toml"
    arch.write_text(ARCH, encoding="utf-8")
    slack.write_text(SLACK, encoding="utf-8")
    small = {"three-hinged arch": [str(arch)], "slack hangers": [str(slack)]}
    large = {
        "the arch's moment at 250 stations": [str(arch), "--set=stations=250", "--result=moment"],
        "slack hangers, 100 panels": [str(slack), "--set=panels=100"],
    }
    paths = sorted((ROOT / "examples").glob("*.toml"))
    examples = {x.stem: [str(x)] for x in paths if "[live_load]" in x.read_text(encoding="utf-8")}
    every = {f"{name}, all": [*words, "--all"] for name, words in (examples | small).items()}
    with baseline() as (tree, env):
        old = measured("thrustline._influence", small | (large if slow else {}), tree, env)
    env = {"THRUSTLINE_BACKEND": "c", **os.environ}
    new = measured("thrustline._studies.live", examples | small | large | every, ROOT, env)
    print(f"| case | seconds | with `--all`, as in a report | at {COMMIT} | times faster |")
    print("| --- | --- | --- | --- | --- |")
    for name in examples | small | large:
        whole = f"{new[key]:.2f}" if (key := f"{name}, all") in new else ""
        before = f"{old[name]:.2f} | {old[name] / new[name]:.1f}" if name in old else " | "
        print(f"| {name} | {new[name]:.2f} | {whole} | {before} |")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        print(json.dumps(seconds_of(sys.argv[2], json.loads(sys.argv[3]))))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch), slow="--slow" in sys.argv)
