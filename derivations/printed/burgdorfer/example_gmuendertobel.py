"""The numbers of the Gmündertobel example, from the sizing, the arch and its envelopes."""

import numpy as np

from thrustline.audit import Audit

from .example_parts import CONCRETE, TONNE, Numbers, Solution, economy, rocker_terms, steps


def gmuendertobel(arch: Audit, given: Audit, book: Numbers) -> Numbers:
    data, loads = book["inputs"], book["results"]
    l, f, b, d_s = (data[f"{key}_m"] for key in ("span", "rise", "crown_width", "crown_depth"))
    beta, p = data["springing_width_m"] / b, data["live_load_t_m"] * TONNE
    gamma, d_k = data["concrete_weight_t_m3"] * TONNE, data["springing_depth_m"]
    common = CONCRETE | {"span": l, "rise": f, "crown_depth": d_s, "width_ratio": beta}
    own_weight = gamma * beta * d_k / loads["cos_phi_k"]
    site = common | {
        "width": b,
        "springing_depth": d_k,
        "deck_load": loads["crown_load_t_m"] * TONNE / b - gamma * d_s,
        "springing_deck_load": loads["springing_load_t_m"] * TONNE / b - own_weight,
        "unit_weight": gamma,
        "traffic_load": p / b,
    }
    handed = ["section_ratio", "crown_inertia", "crown_area", "crown_load"]
    sized = steps(given, site, [*handed, "load_ratio", "hinge_mass", "volume_factor"])
    inputs = common | {name: sized[name] for name in handed} | {"load_ratio": loads["load_ratio"]}

    shape = ["axis_height", "axis_slope", "section_depth"]
    dead = arch.solve(
        inputs, [], ["thrust", "dead_thrust", "thrust_denominator", "axial_ratio", *shape]
    )
    bare = inputs | {"crown_load": 0}
    warming = [{"kind": "temperature", "change": data["temperature_change_K"]}]
    warm = arch.solve(bare, warming, ["thrust", "upper_stress", "lower_stress"])
    stiffness = dead.thrust_denominator * CONCRETE["elastic_modulus"]

    def denominator(n: float) -> float:
        N = arch.solve(inputs | {"section_ratio": n}, [], ["thrust_denominator"]).thrust_denominator
        return float(N * CONCRETE["elastic_modulus"] * sized["crown_inertia"] / (l * f**2))

    tan_k = dead.axis_slope[0]
    results = {
        "crown_load_t_m": sized["crown_load"] / TONNE,
        "springing_load_t_m": sized["g_k"] * b / TONNE,
        "load_ratio": sized["load_ratio"],
        "slope_factor": (tan_k * l / f) ** 2,
        "tan2_phi_k": tan_k**2,
        "cos_phi_k": sized["cos phi_k"],
        "section_ratio": sized["section_ratio"],
        "crown_inertia_m4": sized["crown_inertia"],
        "denominator_factor_at_n_0_20": denominator(0.20),
        "denominator_factor_at_n_0_15": denominator(0.15),
        "denominator_factor": denominator(sized["section_ratio"]),
        "E_times_denominator_per_m": stiffness,
        "axial_term_per_m": dead.axial_ratio * stiffness,
        "mu": dead.axial_ratio,
        "thrust_coefficient": dead.dead_thrust * f / (sized["crown_load"] * l**2),
        "three_hinged_dead_thrust_t": dead.dead_thrust / TONNE,
        "rib_shortening_thrust_t": (dead.thrust - dead.dead_thrust) / TONNE,
        "dead_thrust_t": dead.thrust / TONNE,
        "temperature_thrust_t": warm.thrust / TONNE,
        "p_l2_mt": p * l**2 / TONNE,
        "p_l2_over_f_t": p * l**2 / f / TONNE,
    }
    along = _along(arch, inputs, dead, sized["crown_area"] / d_s)
    ritter = _ritter(arch, inputs, book["ritter_law"], along, d_k)
    # The least depth is that at which the book's balanced kern moment gives the allowable stress.
    moments = np.array(book["best_use_of_material"]["balanced_kern_moment_mt"])
    least = np.sqrt(6 * moments / (along["width_m"] * data["allowable_stress_t_m2"]))
    adopted = sum(book["best_use_of_material"]["adopted_depth_cm"]) / 100
    linear, square, constant = rocker_terms(sized)
    costs = economy(sized, book["economy"])
    saving = 100 * (sum(book["fixed_arch"]["depth_m"]) / adopted - 1)
    costs |= {
        "depth_sum_ritter_m": ritter["depth_m"].sum(),
        "depth_sum_strassner_m": along["depth_m"].sum(),
        "depth_sum_least_m": adopted,
        "excess_over_least_percent": 100 * (along["depth_m"].sum() / adopted - 1),
        "concrete_saving_percent": saving,
        "net_saving_percent": saving - costs["equivalent_depth_cm"] / d_s,
        "live_thrust_t": (sized["H_h"] - sized["H_g"]) * b / TONNE,
        "max_hinge_force_t": sized["H_h"] * b / TONNE,
        "hinge_force_divided_by_width_t": sized["H_h"] * b / TONNE,
        "hinge_force_t_m": sized["H_h"] / TONNE,
        "hinge_weight_terms_kg_m": [linear, square, sized["G_1"], constant],
    }
    return {
        "results": results,
        "along_the_arch": along,
        "sections": _sections(arch, inputs, p, warm, along, book["sections"]),
        "ritter_law": ritter,
        "best_use_of_material": {"least_depth_m": least},
        "economy": costs,
    }


def _along(arch: Audit, inputs: Numbers, dead: Solution, b: float) -> Numbers:
    l, f, half = inputs["span"], inputs["rise"], slice(0, 13)
    y, tan2, depth = (
        f - dead.axis_height[half],
        dead.axis_slope[half] ** 2,
        dead.section_depth[half],
    )
    widening = 1 + (inputs["width_ratio"] - 1) * y / f
    unit_loads = [{"kind": "point", "force": 1, "at": np.arange(13) * l / 24}]
    tabulated = inputs | {"section_ratio": 0.20, "crown_load": 0}
    line = arch.solve(tabulated, unit_loads, ["thrust", "axial_ratio"])
    return {
        "y_over_f": y / f,
        "y_m": y,
        "slope_factor": tan2 * (l / f) ** 2,
        "tan2_phi": tan2,
        "sixth_root_of_sec2_phi": (1 + tan2) ** (1 / 6),
        "depth_factor": depth / depth[-1] * np.cbrt(widening) / (1 + tan2) ** (1 / 6),
        "width_m": b * widening,
        "width_ratio": widening,
        "cube_root_of_width_ratio": np.cbrt(widening),
        "depth_m": depth,
        "thrust_ordinate_factor": line.thrust * f / l * (1 + line.axial_ratio),
        "thrust_ordinate": line.thrust,
    }


def _ritter(arch: Audit, inputs: Numbers, book: Numbers, along: Numbers, d_k: float) -> Numbers:
    """The law r = 2 through the same springing, with the crown that the book chose for it."""
    d_s = book["depth_m"][-1]
    n = inputs["section_ratio"] * (d_s / inputs["crown_depth"]) ** 3
    law = {"section_exponent": 2, "section_ratio": n, "crown_depth": d_s}
    depth = arch.solve(inputs | law, [], ["section_depth"]).section_depth[:13]
    factor = depth / d_s * along["cube_root_of_width_ratio"] / along["sixth_root_of_sec2_phi"]
    return {"section_ratio": n, "depth_factor": factor, "depth_m": depth}


def _sections(
    arch: Audit, inputs: Numbers, p: float, warm: Solution, along: Numbers, book: Numbers
) -> Numbers:
    l, f, edges = inputs["span"], inputs["rise"], ("upper", "lower")
    dead = arch.solve(inputs, [], ["upper_stress", "lower_stress", "dead_thrust"])
    bare = inputs | {"crown_load": 0}
    moment = arch.envelopes(bare, [], ["moment"], intensity=p)["moment"]
    strips = [{"kind": "point", "force": p * l / 480, "at": (np.arange(480) + 0.5) * l / 480}]
    lines = arch.solve(bare, strips, ["moment", "thrust"])
    found = {}
    for name, section in book.items():
        i = 12 - section["point"]
        d, y, width = (along[key][i] for key in ("depth_m", "y_m", "width_m"))
        cos = along["sixth_root_of_sec2_phi"][i] ** -3
        kern, W = d / (6 * cos), width * d**2 / 6
        placements = moment.max_placement[i], moment.min_placement[i]
        thrusts = np.array([placement.accompanying["thrust"] for placement in placements])
        ours = {
            "depth_m": d, "cos_phi": cos, "y_m": y, "kern_offset_m": kern,
            "y_upper_kern_m": y - kern, "y_lower_kern_m": y + kern,
            "area_m2": width * d, "section_modulus_m3": W,
            "accompanying_thrust_factor": thrusts * f / (p * l**2),
            "thrust_times_kern_offset_mt": thrusts * kern / TONNE,
        }  # fmt: skip
        live = {"centroid": np.array([moment.max[i], moment.min[i]])}
        # The book's kern points lie on a vertical section, which takes N as H / cos φ.
        for edge, arm in zip(edges, (-kern, kern), strict=True):
            line = lines.moment[:, i] + arm * lines.thrust
            live[f"{edge}_kern"] = np.array([line[line > 0].sum(), line[line < 0].sum()])
        stresses = {"upper": -live["lower_kern"] / W, "lower": live["upper_kern"][::-1] / W}
        for about, both in live.items():
            ours |= {
                f"{about}_moment_over_p_l2": both / (p * l**2),
                f"{about}_moment_mt": both / TONNE,
            }
        for edge in edges:
            result = f"{edge}_stress"
            fixed, thermal = dead.results[result][i] / TONNE, abs(warm.results[result][i]) / TONNE
            moving = stresses[edge] / TONNE
            limits = fixed + moving + [-thermal, thermal]
            ours[f"{result}_t_m2"] = {
                "dead": fixed,
                "live": moving,
                "temperature": thermal,
                "limits": limits,
            }
        upper, lower = (ours[f"{edge}_stress_t_m2"]["limits"][0] for edge in edges)
        ours |= {
            "balanced_stress_t_m2": (upper + lower) / 2,
            "stress_shift_t_m2": (upper - lower) / 2,
            "axis_shift_mm": 1000 * (upper - lower) * TONNE * W / (2 * dead.dead_thrust),
        }
        found[name] = {key: value for key, value in ours.items() if key in section}
    return found
