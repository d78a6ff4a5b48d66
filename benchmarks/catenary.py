"""10,000 elastic catenaries: the generated solver against Newton's method written in NumPy.

Run it as `python benchmarks/catenary.py`.
"""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import thrustline

DERIVATION = Path(__file__).parent.parent / "examples" / "gallery" / "catenary.py"


def designs(count: int = 10_000, seed: int = 1) -> dict[str, np.ndarray]:
    """A third are taut, a third nearly so, and a third up to eight times as long as the chord."""
    random = np.random.default_rng(seed)
    span = 10 ** random.uniform(0.5, 3, count)
    drop = span * np.tan(np.radians(random.uniform(-80, 80, count)))
    excess = np.choose(
        np.arange(count) % 3,
        [
            -(10 ** random.uniform(-5, -1.5, count)),
            10 ** random.uniform(-5, -1, count),
            10 ** random.uniform(-1, np.log10(7), count),
        ],
    )
    return {
        "span": span,
        "drop": drop,
        "length": np.hypot(span, drop) * (1 + excess),
        "weight": 10 ** random.uniform(0, 3, count),
        "stiffness": 10 ** random.uniform(6, 9.5, count),
    }


def by_hand(
    span: np.ndarray,
    drop: np.ndarray,
    length: np.ndarray,
    weight: np.ndarray,
    stiffness: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """From the same start, with H kept positive, and each pass on the unsettled designs only."""
    thrust, reaction = weight * span, weight * length / 2
    live = np.arange(len(span))
    for _ in range(100):
        l, h, L, w, H, V = (x[live] for x in (span, drop, length, weight, thrust, reaction))
        give = L / stiffness[live]
        a, b = V / H, (V - w * L) / H
        p, q = np.sqrt(1 + a * a), np.sqrt(1 + b * b)
        turn, sines = (np.arcsinh(a) - np.arcsinh(b)) / w, (a / p - b / q) / w
        across, down = H * (give + turn) - l, give * (V - w * L / 2) + H / w * (p - q) - h
        own, mixed, other = give + turn - sines, (1 / p - 1 / q) / w, give + sines
        determinant = own * other - mixed * mixed
        dH = (across * other - down * mixed) / determinant
        dV = (down * own - across * mixed) / determinant
        thrust[live], reaction[live] = np.maximum(H - dH, H / 5), V - dV
        live = live[abs(dH) + abs(dV) > 1e-7 * (H + abs(V))]  # the step just taken squares this
        if not len(live):
            break
    return thrust, reaction


def main() -> None:
    given, theory = designs(), thrustline.theory(DERIVATION)
    solution, times = theory.solve(**given), dict[str, float]()
    solvers: dict[str, Callable[..., object]] = {"generated": theory.solve, "by hand": by_hand}
    for _ in range(15):
        for name, solve in solvers.items():
            begin = time.process_time()
            solve(**given)
            times[name] = min(times.get(name, np.inf), time.process_time() - begin)
    difference = abs(solution.thrust / by_hand(**given)[0] - 1).max()
    print(f"{np.count_nonzero(solution.status == 0)} converge; thrusts differ by {difference:.0e}")
    print(", ".join(f"{name} {1000 * seconds:.1f} ms" for name, seconds in times.items()))
    print(f"ratio {times['generated'] / times['by hand']:.2f}")


if __name__ == "__main__":
    main()
