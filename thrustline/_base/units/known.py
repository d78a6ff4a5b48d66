"""The units that can be typed. A closed list: no prefix or plural can make an unintended one."""

import math

GRAVITY = 9.80665
_POUND = 0.45359237
_LBF, _FOOT, _INCH = _POUND * GRAVITY, 0.3048, 0.0254

# Spellings, and the size of the unit in the SI unit that heads its group.
_SIZES: dict[str, dict[str, float]] = {
    "m": {
        "m metre meter metres meters": 1,
        "km kilometre kilometer": 1e3,
        "dm": 0.1,
        "cm centimetre centimeter": 0.01,
        "mm millimetre millimeter millimetres millimeters": 1e-3,
        "µm um": 1e-6,
        "in inch inches": _INCH,
        "ft foot feet": _FOOT,
        "yd yard yards": 3 * _FOOT,
    },
    "N": {
        "N newton newtons": 1,
        "daN": 10,
        "kN kilonewton kilonewtons": 1e3,
        "MN meganewton": 1e6,
        "GN": 1e9,
        "kgf kp kilogram_force": GRAVITY,
        "tf Mp tonne_force metric_ton_force": 1e3 * GRAVITY,
        "lbf pound_force": _LBF,
        "kip kips": 1e3 * _LBF,
        "short_ton_force": 2000 * _LBF,
        "long_ton_force": 2240 * _LBF,
    },
    "N/m": {"plf": _LBF / _FOOT, "klf": 1e3 * _LBF / _FOOT},
    "Pa": {
        "Pa pascal": 1,
        "kPa kilopascal": 1e3,
        "MPa megapascal": 1e6,
        "GPa gigapascal": 1e9,
        "bar": 1e5,
        "psi": _LBF / _INCH**2,
        "ksi": 1e3 * _LBF / _INCH**2,
        "psf": _LBF / _FOOT**2,
        "ksf": 1e3 * _LBF / _FOOT**2,
    },
    "N/m^3": {"pcf": _LBF / _FOOT**3, "kcf": 1e3 * _LBF / _FOOT**3, "pci": _LBF / _INCH**3},
    "kg": {"kg kilogram": 1, "t tonne tonnes": 1e3, "lb lbs pound pounds": _POUND},
    # Temperatures are changes, so no scale has an offset.
    "K": {
        "K kelvin °K degK °C degC C celsius delta_degC": 1,
        "°F degF F fahrenheit delta_degF": 5 / 9,
    },
    "s": {"s sec second seconds": 1, "ms": 1e-3, "min": 60, "h hour": 3600, "day days": 86400},
    "1/s": {"Hz": 1, "rpm": 1 / 60},
    "rad": {
        "rad radian radians": 1,
        "mrad": 1e-3,
        "° deg degree degrees": math.pi / 180,
        "gon": math.pi / 200,
    },
    "1": {"% percent": 0.01, "‰": 1e-3, "ppm": 1e-6},
}

UNITS = {
    name: (size, si_unit)
    for si_unit, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
}

# What a mass stands for where a force is expected.
WEIGHTS = {1.0: "kilogram-force (kgf)", 1e3: "tonne-force (tf)", _POUND: "pound-force (lbf)"}

_TONS = "write tf (1000 kgf), short_ton_force (2000 lbf) or long_ton_force (2240 lbf)"
# Spellings that must not be taken for a known unit in another letter case.
AMBIGUOUS = {
    **dict.fromkeys(["ton", "tons", "tonf", "ton_force"], f"there are three tons: {_TONS}"),
    **dict.fromkeys(["mN", "mn"], "a small m means milli: write MN for meganewtons"),
    "mPa": "a small m means milli: write MPa for megapascals",
    "mp": "a small m means milli: write Mp for megaponds",
    "Mm": "a capital M means mega: write mm for millimetres",
    "Ms": "a capital M means mega: write ms for milliseconds",
}
