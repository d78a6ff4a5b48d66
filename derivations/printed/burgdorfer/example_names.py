"""The keys of `worked-examples.toml`, as a reader would name the numbers."""

import re

_PLACES = {
    "mosel": "Mosel", "gmuendertobel": "Gmündertobel", "results": "", "sections": "",
    "along_the_arch": "", "ritter_law": "Ritter's law", "quarter": "quarter point",
    "sixth": "sixth point", "eighth_near_springing": "eighth point near the springing",
    "eighth_near_crown": "eighth point near the crown",
}  # fmt: skip
_UNITS = {
    "t_m3": "t/m³", "t_m2": "t/m²", "t_m": "t/m", "kg_m": "kg/m", "per_m": "1/m", "mt": "t·m",
    "m4": "m⁴", "m3": "m³", "m2": "m²", "mm": "mm", "cm": "cm", "m": "m", "t": "t", "percent": "%",
}  # fmt: skip
_WORDS = {
    "upper_stress": "upper edge stress", "lower_stress": "lower edge stress", "p_l2": "p l²",
    "c1": "c₁", "c2": "c₂", "c3": "c₃", "sigma_0": "σ₀", "phi_k": "φ at the springing",
    "phi": "φ", "tan2": "tan²", "sec2": "sec²", "mu": "μ", "n_0_": "n = 0.",
    "ritter": "by Ritter", "strassner": "by Strassner", "y_upper": "y of the upper",
    "y_lower": "y of the lower", "_terms": "",
}  # fmt: skip
_PARTS = {
    "dead": "from dead load", "live": "from live load", "temperature": "from temperature",
    "limits": "from all loads",
}  # fmt: skip


def in_words(key: str) -> str:
    """`mosel.springing.depth_cm` is "Mosel, springing, depth, in cm"."""
    path = key.split(".")
    entry = int(path.pop()) if path[-1].isdigit() else 0
    part = _PARTS[path.pop()] if path[-1] in _PARTS else ""
    *places, name = path
    suffix = next((suffix for suffix in _UNITS if name.endswith(f"_{suffix}")), "")
    words = name.removesuffix(f"_{suffix}")
    for short, long in _WORDS.items():
        words = re.sub(rf"(?:(?<![a-z])|(?=_)){short}(?![a-z])", long, words)
    words = f"{words.replace('_', ' ')} {part}".strip()
    if entry and "_terms" in name:
        words = f"term {entry} of {words}"
    elif entry and "sections" in places:
        ends = ("most compressive", "most tensile") if part else ("greatest", "least")
        words = f"{ends[entry - 1]} {words}"
    elif entry:
        words = f"{words} at point {13 - entry}"
    named = [_PLACES.get(place, place.replace("_", " ")) for place in places]
    return ", ".join(filter(None, [*named, words, suffix and f"in {_UNITS[suffix]}"]))
