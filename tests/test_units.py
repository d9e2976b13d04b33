import pint
import pytest

from pipedrift.units import conversion, parse_quantity

REGISTRY = pint.UnitRegistry()
SI = {
    "length": "m", "head": "m", "pressure": "Pa", "flow": "m**3/s", "volume": "m**3",
    "temperature": "degC", "duration": "s", "power": "W", "fraction": "dimensionless",
}  # fmt: skip
SPELLINGS = {
    "length": {
        "micrometer": "µm, um, microns", "mm": "mm, MM, millimetres", "cm": "cm", "m": "m, metres",
        "km": "km", "inch": 'in, inches, "', "foot": "ft, feet", "yard": "yd", "mile": "mi, miles",
    },
    "head": {"m": "m, mH2O, m of water", "foot": "ft, ft WC"},
    "pressure": {
        "Pa": "Pa, N/m²", "kPa": "kPa, KPA, kPag, kN/m2", "MPa": "MPa, mpa", "hPa": "mbar, hPa",
        "bar": "bar, Bar, barg, bar(g), bars", "psi": "psi, PSIG, psid", "atm": "atm",
        "kgf/cm**2": "kg/cm2, kgf/cm²", "mmHg": "mmHg", "inHg": "inHg", "cmH2O": "cmH2O",
        "meter_H2O": "m, m of water, metres head, mH2O, mH₂O, mWC, m w.g., mWS",
        "foot_H2O": "ft, ft of water, feet of head, ftH2O", "inch*meter_H2O/meter": "inH2O, in WC",
    },
    "flow": {
        "L/s": "L/s, l/s, lps, LPS, l/sec, litres per second, l s-1, l_s", "L/min": "L/min, lpm",
        "m**3/h": "m³/h, m3/h, M3/HR, m^3/h, m3h, cmh", "m**3/s": "m3/s, m**3/s, cumecs",
        "m**3/day": "m3/d, kL/day", "ML/day": "Ml/d, ML/D, ml/d, MLD, megalitres per day",
        "mL/min": "mL/min, ML/MIN", "ft**3/s": "cfs, ft3/s",
        "gallon/min": "US gpm, USGPM, gpm (US), us_gpm, US gal/min",
        "imperial_gallon/min": "imperial gpm, UK gpm, igpm, gpm imp",
        "megagallon/day": "US mgd, US Mgal/d", "megaimperial_gallon/day": "imperial mgd, IMGD",
    },
    "volume": {
        "L": "L, litres", "m**3": "m³, kL", "ML": "ML, Ml", "mL": "mL", "ft**3": "ft3",
        "gallon": "US gal, US gallons", "imperial_gallon": "imperial gallon",
    },
    "temperature": {
        "degC": "°C, ºC, ℃, C, degC, deg C, Celsius", "degF": "°F, F, degF, degrees Fahrenheit",
        "K": "K, kelvin",
    },
    "duration": {
        "ms": "ms", "s": "s, seconds", "min": "min, mins", "hour": "h, hours", "day": "d, days",
        "week": "weeks", "month": "months", "year": "yr, years",
    },
    "power": {"W": "W", "kW": "kW", "MW": "MW", "hp": "hp"},
    "fraction": {"percent": "%, percent"},
}  # fmt: skip


@pytest.mark.parametrize(
    ("kind", "meaning"), [(kind, meaning) for kind in SPELLINGS for meaning in SPELLINGS[kind]]
)
def test_every_spelling_converts_as_pint_does(kind, meaning):
    expected = REGISTRY.Quantity(37.5, meaning).m_as(SI[kind])
    for spelling in SPELLINGS[kind][meaning].split(", "):
        assert parse_quantity(f"37.5 {spelling}", kind) == pytest.approx(expected, rel=1e-6), (
            spelling
        )


def test_absolute_pressure_becomes_gauge():
    assert parse_quantity("3 bara", "pressure") == 300e3 - 101325


def test_head_may_be_written_as_a_pressure():
    assert parse_quantity("98.0665 kPa", "head") == pytest.approx(10)


def test_freezing_point_is_exactly_zero():
    assert parse_quantity("32 °F", "temperature") == 0


@pytest.mark.parametrize("unit", ["gpm", "GPM", "mgd", "gal/min", "gallons per day"])
def test_a_gallon_must_say_whose(unit):
    with pytest.raises(ValueError, match=f'"US {unit}" or "imperial {unit}"'):
        conversion(unit, "flow")


@pytest.mark.parametrize("unit", ["kPa", "m/s", "mg/l", "m3", "9**9**9", ""])
def test_a_unit_of_another_kind_is_refused(unit):
    with pytest.raises(ValueError, match="not a unit of flow"):
        conversion(unit, "flow")


@pytest.mark.parametrize("text", ["2,000 m", "2 000 m", "300", 300, "1e999 m", "m"])
def test_a_quantity_needs_a_plain_number_and_a_unit(text):
    with pytest.raises(ValueError, match='like "300 mm"'):
        parse_quantity(text, "length")
