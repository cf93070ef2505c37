import math

import pytest

from gui.units import duration, parse_number, unit_of


@pytest.mark.parametrize(
    ("name", "si", "inch_pound"),
    [  # the conversion factors of NIST Special Publication 811, appendix B
        ("degC", -20, -4),
        ("W", 0.2930711, 1),
        ("W/m2", 3.154591, 1),
        ("m", 0.0254, 1),
        ("W/(m2 K)", 5.678263, 1),
        ("m2 K/W", 0.1761102, 1),
        ("W/(m K)", 0.1442279, 1),
        ("kg/m3", 16.01846, 1),
        ("J/(kg K)", 4186.8, 1),
    ],
)
def test_inch_pound_units(name, si, inch_pound):
    unit = unit_of(name, inch_pound=True)
    assert unit.shown(si) == pytest.approx(inch_pound, rel=1e-6)
    assert unit.stored(inch_pound) == pytest.approx(si, rel=1e-6)


def test_a_difference_of_temperatures_has_no_offset():
    assert unit_of("degC", True).difference.text(10) == "18.00 °F"
    assert unit_of("degC", False).difference.text(10) == "10.00 K"


def test_no_value_is_a_dash_and_zero_has_no_sign():
    unit = unit_of("degC", False)
    assert [unit.text(value) for value in (None, math.nan, -0.001, -1)] == ["–", "–", "0.00 °C", "−1.00 °C"]


@pytest.mark.parametrize(
    ("text", "number"), [("21,5", 21.5), (" −20 ", -20), ("0,208", 0.208), ("1e3", 1000)]
)
def test_typed_numbers(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "nan", "1e999", "1_000", "1.2.3", "2,210"])
def test_what_is_no_number_or_could_be_two_is_refused(text):
    with pytest.raises(ValueError, match=r"should be a number|could be either"):
        parse_number(text)


def test_durations():
    assert [duration(hours) for hours in (-1, 1.5, 30.04, 980)] == ["0 min", "90 min", "30 h", "40 d 20 h"]
