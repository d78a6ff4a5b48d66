"""The numbers of the Mosel example, from the generated sizing solver."""

import numpy as np

from thrustline.audit import Audit

from .example_parts import CONCRETE, TONNE, Numbers, economy, rocker_terms, steps
from .tables import UNIT_ARCH


def mosel(a: Audit, given: Audit, book: Numbers) -> Numbers:
    data, loads = book["inputs"], book["loads"]
    p = loads["live_load_t_m2"]
    on_springing = ("deck_at_crown_t_m2", "deck_at_springing_t_m2", "columns_t_m2")
    site = CONCRETE | {
        "width": 1,
        "deck_load": loads["deck_at_crown_t_m2"] * TONNE,
        "springing_deck_load": sum(loads[key] for key in on_springing) * TONNE,
        "unit_weight": data["concrete_weight_t_m3"] * TONNE,
        "traffic_load": p * TONNE,
        "allowable_stress": data["allowable_stress_t_m2"] * TONNE,
        "temperature_change": data["temperature_change_K"],
    }

    def one_pass(name: str, crown: float, springing: float) -> tuple[Numbers, dict[str, float]]:
        geometry = {"span": book[name]["span_m"], "rise": book[name]["rise_m"]}
        got = steps(given, site | geometry | {"crown_depth": crown, "springing_depth": springing})
        tonnes = {key: value / TONNE for key, value in got.items()}
        return {
            "load_ratio": got["m"],
            "thrust_coefficient": got["c_H"],
            "dead_thrust_t_m": tonnes["H_g"],
            "crown_stress_t_m2": tonnes["sigma_s"],
            "live_thrust_coefficient": got["X"] - got["X_4"],
            "c1_t_m3": tonnes["c_1"],
            "c2_t_m2": tonnes["c_2"],
            "c3_t_m3": tonnes["c_3"],
            "stress_deduction_t_m2": tonnes["sigma_zul"] - tonnes["sigma_0"],
            "sigma_0_t_m2": tonnes["sigma_0"],
            "sixth_depth_cm": 100 * got["sixth_depth_needed"],
            "crown_depth_cm": 100 * got["kappa"] * got["sixth_depth_needed"],
        }, got

    def terms(got: dict[str, float], c_1: str, r: str) -> Numbers:
        dead = got["c_H"] * got["g_s"] / got["f"]
        restraint = got[r] * np.array([got["sigma_t"], got["sigma_s"]]) / got["f"]
        return {
            "c1_terms_t_m3": [dead / TONNE, (got[c_1] - dead) / TONNE],
            "c3_terms_t_m3": restraint / TONNE,
        }

    def slope(got: dict[str, float]) -> Numbers:
        factor = (1 / got["cos phi_k"] ** 2 - 1) * (got["l"] / got["f"]) ** 2
        return {"slope_factor": factor, "cos_phi_k": got["cos phi_k"]}

    first, got = one_pass("first_pass", data["crown_depth_m"], data["springing_depth_m"])
    first |= slope(got)
    crown = book["second_pass"]["assumed_crown_depth_cm"] / 100
    second, got = one_pass("second_pass", crown, book["springing"]["depth_cm"] / 100)
    second |= terms(got, "c_1", "r_4") | {
        "crown_load_t_m2": got["g_s"] / TONNE,
        "arch_at_crown_t_m2": (got["g_s"] - got["g_0"]) / TONNE,
    }

    # The book's last pass stands for the settled depths, so those are what it is compared with.
    geometry = {"span": got["l"], "rise": got["f"]}
    sized = steps(
        a, site | geometry, ["sixth_depth", "section_ratio", "hinge_mass", "volume_factor"]
    )
    second |= {"sixth_depth_cm": 100 * sized["d"], "crown_depth_cm": 100 * sized["d_s"]}
    # Here the book has the live thrust of this very arch, where the sizing keeps the parabola's.
    live = _thrust_with_least_moment(a.theory("arch"), sized["m"], sized["section_ratio"])
    springing = slope(sized) | terms(sized, "c_1k", "r_k")
    springing["c1_terms_t_m3"][1] = live * p / sized["f"]
    springing |= {
        "live_thrust_coefficient": live,
        "live_moment_coefficient": sized["c_2k"] / sized["p"],
        "c1_t_m3": sized["c_1k"] / TONNE,
        "c2_t_m2": sized["c_2k"] / TONNE,
        "c3_t_m3": sized["c_3k"] / TONNE,
        "depth_cm": 100 * sized["d_k"],
        "section_ratio": sized["section_ratio"],
    }  # fmt: skip
    costs = economy(sized, book["economy"]) | {
        "live_thrust_t_m": (sized["H_h"] - sized["H_g"]) / TONNE,
        "total_thrust_t_m": sized["H_h"] / TONNE,
        "hinge_weight_terms_kg_m": [*rocker_terms(sized), sized["G_1"]],
    }
    return {"first_pass": first, "second_pass": second, "springing": springing, "economy": costs}


def _thrust_with_least_moment(arch: Audit, m: float, n: float) -> float:
    """H f / p l² with the least moment at the springing, as the book's tables have it."""
    inputs = UNIT_ARCH | {"crown_area": 1e9, "load_ratio": m, "section_ratio": n}
    moment = arch.envelopes(inputs, [], ["moment"], intensity=1)["moment"]
    return float(moment.min_placement[0].accompanying["thrust"])
