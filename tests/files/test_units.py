import math

import pint
import pytest

from thrustline import InputError
from thrustline._base.digits import significant
from thrustline._base.spec import InputSpec
from thrustline._base.units import DisplayUnits
from thrustline._base.units.known import UNITS
from thrustline._base.units.reading import read_quantity
from thrustline._files.cases.values import read_input

LBF, FOOT, INCH = 4.4482216152605, 0.3048, 0.0254
READ = [
    ("N*m", 850e3, "850 kNm|850 kN m|850 kN·m|850 kN*m|850kN.m|850 kN-m|850 KNM|850e3 kNmm"),
    ("m^2", 0.13, "0.13 m2|0.13 m²|0.13 m^2|0.13 m**2|1300 cm2|0,13 m ^ 2|,13 m^(2)|0,130 m2"),
    ("N*m^2", 5e6, "5000 kNm2|5 MN·m²|5e12 N mm^2|5×10⁶ N m2|5*10^6 Nm2"),
    ("Pa", 2e6, "2 N/mm2|2 MPa|2 Mpa|2 N mm⁻²|2 N/mm/mm|2 N/(mm*mm)|2 MN / m2|2 N per mm2"),
    ("N", 9806.65, "1 Mp|1000 kp|1 tf|1000 kgf"),
    ("N/m", 1e3 * LBF / FOOT, "1 klf|1000 plf|1 kip/ft|1 kips/foot"),
    ("Pa", LBF / FOOT**2, "1 psf|0.001 ksf"),
    ("Pa", 1e3 * LBF / INCH**2, "1 ksi|1 kip/in²"),
    ("m", 7.5, "7,5 m|7.5m| 7.5\u00a0m |+7.50 M|7,5000 m|7.500 m"),
    ("m", 1200, "1 200 m|1'200 m|1’200 m|1\u202f200 m|1,200.0 m|1.200,0 m|1_200 m|1,200,000 mm"),
    ("m", 7.4676, "24'-6\"|24' 6\"|24'6''|24’-6”|24′ 6″|24 ft 6 in|24 FT - 6 IN|24.5'|294\""),
    ("m", -0.3429, "-1'-1 1/2\"|-1'-1½\"|−13-1/2 in|-1 ft 1.5 in"),
    ("m", 0.01905, '3/4"|¾ in|0\'-3/4"|0\'-0 3/4"'),
    ("N/m", 1600 * LBF / FOOT, "1.6 k/ft|1.6 K/FT|1.6 k per foot"),
    ("N*m", 5e4 * LBF * FOOT, "50 k-ft|50 ft-k|600 k*in|50 ft-kip"),
    ("m", -3, "−3 m|–3 m|-3 m|−30e−1 m"),
    ("K", 20, "20 degC|20 °C|20°C|20 ℃|20 K|20 k|36 degF|36 °F|36 delta_degF|20 deg C|20 ºC"),
    ("1/K", 1.2e-5, "1.2e-5 /K|1.2e-5 1/K|1.2e-5/°C|1.2e-5 K^-1|1,2E-05 K⁻¹|12 ppm/K"),
    ("rad", math.pi / 6, "30 deg|30°"),
    ("1", 0.25, "0.25|0,25|25 %"),
]


@pytest.mark.parametrize(
    ("text", "unit", "value"), [(t, u, v) for u, v, texts in READ for t in texts.split("|")]
)
def test_reads_what_engineers_type(text, unit, value):
    assert read_quantity(text, unit) == (pytest.approx(value, rel=1e-14), "")


@pytest.mark.parametrize(
    ("text", "unit", "value", "said"),
    [
        ("2.4 t/m", "N/m", 2.4 * 9806.65, "tonne-force"),
        ("40 kg/cm2", "Pa", 40 * 9.80665e4, "kilogram-force"),
        ("100 k", "N", 1e5 * LBF, "kip"),
        ("3 tm", "N*m", 3 * 9806.65, "tonne-force"),
        ("2 lb/ft", "N/m", 2 * LBF / FOOT, "pound-force"),
    ],
)
def test_a_mass_for_a_force_is_a_weight_with_a_warning(text, unit, value, said):
    got, warning = read_quantity(text, unit)
    assert got == pytest.approx(value) and said in warning


def test_a_mass_stays_one_where_a_mass_is_expected():
    assert read_quantity("2.4 t/m", "kg/m") == (2400, "")


@pytest.mark.parametrize(
    ("given", "unit", "cause"),
    [
        ("2.4 ton/m", "N/m", "tf .*short_ton_force .*long_ton_force"),
        ("2.4 Tons", "N", "three tons"),
        ("1,200 m", "m", "ambiguous: write 1200 or 1.2$"),
        ("1,234 m", "m", "write 1234 or 1.2340"),
        ("1,2,3 m", "m", "groups of three"),
        ("12 34 m", "m", "cannot read the unit"),
        ("1 1/2 m", "m", "cannot read the unit"),
        ("11/2 in", "m", "as in 1 1/2 in"),
        ("1'200\"", "m", "fewer than 12"),
        ("1,200'", "m", "ambiguous"),
        ("30'", "rad", "does not fit"),
        ("1.6 k/m", "N/m", "does not fit"),
        ("20 K", "N", "does not fit"),
        ("2*3 m", "m", "cannot read the unit"),
        ("5 mN", "N", "milli"),
        ("5 mNm", "N*m", "milli"),
        ("5 mPa", "Pa", "milli"),
        ("5 Mm", "m", "mega"),
        (240, "m", "no unit.* a length"),
        ("240", "m", "no unit"),
        (30, "rad", "no unit.* an angle"),
        ("30 %", "rad", "does not fit"),
        ("30 deg", "1", "pure number"),
        ("240 kN", "m", "does not fit.* a length"),
        ("240 furlong", "m", "not a known unit"),
        ("1 m^9^9^9", "m", "cannot read the unit"),
        ("1 kN/(m", "N/m", "cannot read the unit"),
        ("nan m", "m", "finite"),
        ("1e999 m", "m", "finite"),
        ("1e308 km", "m", "finite"),
        (math.inf, "1", "finite"),
        (math.nan, "1", "finite"),
        (10**400, "1", "finite"),
        (True, "1", "give a number"),
        ("__import__('os')", "m", "does not start with a number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refuses_with_the_cause(given, unit, cause):
    with pytest.raises(InputError, match=cause):
        read_quantity(given, unit)


def test_every_unit_has_the_size_that_pint_gives_it():
    registry = pint.UnitRegistry()
    in_pint = {
        "tonne_force": "tf", "kp": "kgf", "Mp": "tf",
        "plf": "lbf/ft", "klf": "kip/ft", "psf": "lbf/ft^2",
        "ksf": "kip/ft^2", "pcf": "lbf/ft^3", "kcf": "kip/ft^3", "pci": "lbf/in^3",
        "C": "degC", "F": "degF", "°K": "K", "°": "deg", "‰": "permille",
        "rpm": "1/min",  # turns, as in Hz; Pint counts radians
    }  # fmt: skip
    for name, (size, si_unit) in UNITS.items():
        unit = registry.Unit(in_pint.get(name, name))
        step = registry.Quantity(1, unit) - registry.Quantity(0, unit)
        assert step.m_as("" if si_unit == "1" else si_unit) == pytest.approx(size, rel=1e-12), name


@pytest.mark.parametrize(
    "text",
    [
        "1.5 m, 2 m", "1,5 m; 2 m", "1,5 m, 2 m", "1.5 m,2 m", "1,5 m,2 m", "[1.5, 2] m",
        "[1.5,2] m", '["1.5 m", "2 m"]', '["1,5 m","200 cm"]', "[1.5 m, 2 m,]",
    ],
)  # fmt: skip
def test_a_list_on_one_line(text):
    assert read_input(text, InputSpec("a", "m", "", per="panel")) == ([1.5, 2], "")


def test_feet_and_inches_in_a_list_do_not_take_the_unit_of_their_column():
    values, _ = read_input("10', 6\", 2'-6\", 3", InputSpec("a", "m", "", per="panel"), unit="m")
    assert values == pytest.approx([3.048, 0.1524, 0.762, 3])


@pytest.mark.parametrize(
    ("system", "unit", "size", "label"),
    [
        ("si", "N*m", 1e3, "kN·m"),
        ("si", "Pa", 1e6, "MPa"),
        ("si", "rad", math.pi / 180, "°"),
        ("si", "1", 1, ""),
        ("tf", "N*m^2", 9806.65, "tf·m²"),
        ("tf", "Pa", 9.80665e4, "kgf/cm²"),
        ("tf", "m/Pa", 1 / 9.80665e4, "m/(kgf/cm²)"),
        ("us", "N/m", 1e3 * LBF / FOOT, "kip/ft"),
        ("us", "1/K", 1.8, "1/°F"),
        ("us", "m^4", FOOT**4, "ft⁴"),
        ("us", "kg/m", 0.45359237 / FOOT, "lb/ft"),
    ],
)
def test_display_units(system, unit, size, label):
    assert DisplayUnits(system).convert(3 * size, unit) == (pytest.approx(3), label)


@pytest.mark.parametrize(
    ("number", "text"),
    [(18521.9, "18520"), (9.9996, "10.00"), (1.2e-5, "1.200e-5"), (-0.0, "0"), (2.5e9, "2.500e9")],
)
def test_significant_figures(number, text):
    assert significant(number) == text
