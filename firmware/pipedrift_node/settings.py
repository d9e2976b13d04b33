"""A node's settings: their keys, defaults and limits. docs/firmware.md is the reference.

The gateway runs this same code before it installs or sends anything. In the tables, a key maps to:

- (default, lowest, highest) for a number, which is required if the default is None;
- (default, other choice, ...) for text with choices;
- a bare default for other text and for booleans;
- another table for a section that may be absent.

The ranges are chosen to catch mistakes such as a wrong unit, and to fit a record's slot.
"""

from pipedrift_core.wire import is_name

from . import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .board import Json

VERSION = 1  # of the settings file
MIN_TIME_S = 1735689600  # the start of 2025: a clock that shows less was never set
MAX_TIME_S = 4000000000  # in 2096: a record's slot holds its time in 32 bits
_MIN_SPAN_PA = const(10)  # chosen: less than any transducer's range, so it can only be a mistake
_MIN_SAMPLES = const(4)  # in a record. Chosen so that its standard deviation means something
_MAX_TEXT_CHARS = const(253)  # the longest DNS name

_TAP = {
    "signal": ("4-20mA", "0.5-4.5V"),
    "low": (0.0, -4e6, 4e6),
    "high": (None, -4e6, 4e6),
    "zero": (0.0, -4e6, 4e6),
    "shunt_ohm": (120.0, 10.0, 1000.0),
    "divider": (0.5, 0.1, 1.0),
    "margin": (0.03125, 0.0, 0.1),  # up to 20.5 mA, as in NAMUR NE 43
}
_MEASURE = {
    "revision": "",
    "interval_s": (60, 1, 3600),
    "sample_ms": (250, 100, 5000),
    "steady_pa": (5000.0, 1.0, 4e6),
    "steady_flow": (0.05, 0.005, 1.0),
    "stuck_s": (3600, 0, 86400),
    "p1": _TAP,
    "p2": _TAP,
    "dp": _TAP,
    "flow": {
        "m3_per_pulse": (None, 1e-9, 100.0),
        "offset": (0.0, -1.0, 1.0),
        "max_hz": (2500.0, 0.01, 20000.0),
        "stop_s": (150, 2, 3600),
    },
    "pipe": {
        "length": (None, 0.01, 1e6),
        "diameter": (None, 0.001, 10.0),
        "rise": (0.0, -5000.0, 5000.0),
        "minor_loss": (0.0, 0.0, 1e4),
        "temperature": (12.0, 0.0, 60.0),
        "outlet": {"free": False, "inlet_height": (0.0, 0.0, 1000.0)},
    },
}
_SETTINGS = {
    "v": (None, VERSION, VERSION),
    "node": "",
    "time": (MIN_TIME_S, MIN_TIME_S, MAX_TIME_S),
    "wifi": {"ssid": "", "password": "", "country": ""},
    "broker": {
        "host": "",
        "port": (None, 1, 65535),
        "user": "",
        "password": "",
        "tls": False,
        "server_name": "",
    },
    "hardware": {
        "adc": ("ads1115", "onchip"),
        "meter": ("reed", "fast", "none"),
        "low_ms": (20, 1, 250),
        "high_ms": (20, 1, 250),
        "thermometer": False,
    },
    "measure": _MEASURE,
}


def check(settings: "Any") -> "Json":
    """Return the settings with their defaults filled in, or raise ValueError naming the key."""
    if isinstance(settings, dict) and settings.get("v") != VERSION:
        raise ValueError(f"settings of version {settings.get('v')} need other firmware")
    checked = _section(settings, _SETTINGS, "")
    if not is_name(checked["node"]):
        raise ValueError("node must be 1 to 64 letters, digits, dashes or underscores")
    if not checked.get("broker", {}).get("host"):
        raise ValueError("broker.host is missing")
    for name in ("wifi", "hardware"):
        checked[name] = _section(checked.get(name, {}), _SETTINGS[name], "")
    checked["measure"] = check_measure(checked.get("measure"), checked["hardware"])
    return checked


def check_measure(measure: "Any", hardware: "Json") -> "Json":
    """Check and fill in the section "measure", which is the part that the gateway may change."""
    checked = _section(measure, _MEASURE, "measure.")
    taps = [name for name in ("p1", "p2", "dp") if name in checked]
    if "dp" in taps and len(taps) > 1:
        raise ValueError("measure.dp cannot go with p1 or p2")
    if not taps and "flow" not in checked:
        raise ValueError("measure needs p1, p2, dp or flow")
    for name in taps:
        if checked[name]["high"] - checked[name]["low"] < _MIN_SPAN_PA:
            raise ValueError(f"measure.{name}.high must be above low")
    if "flow" in checked and hardware["meter"] == "none":
        raise ValueError("measure.flow needs a meter")
    if checked["sample_ms"] * _MIN_SAMPLES > checked["interval_s"] * 1000:
        raise ValueError("measure.interval_s must hold 4 samples")
    return checked


def _section(given: "Any", table: "Any", path: str) -> "Json":
    if not isinstance(given, dict):
        raise ValueError(f"{path[:-1] or 'settings'} must be an object")
    for key in given:
        if key not in table:
            raise ValueError(f"{path}{key} is unknown")
    checked = {}
    for key, rule in table.items():
        if not isinstance(rule, dict):
            default = rule[0] if isinstance(rule, tuple) else rule
            checked[key] = _value(given.get(key, default), rule, path + key)
        elif key in given:
            checked[key] = _section(given[key], rule, f"{path}{key}.")
    return checked


def _value(value: "Any", rule: "Any", path: str) -> "Any":
    if isinstance(rule, bool):
        valid, wanted = isinstance(value, bool), "true or false"
    elif isinstance(rule, str):
        valid, wanted = isinstance(value, str) and len(value) <= _MAX_TEXT_CHARS, "short text"
    elif isinstance(rule[0], str):
        valid, wanted = value in rule, " or ".join(rule)
    else:
        _, lowest, highest = rule
        valid = type(value) in (int, type(lowest)) and lowest <= value <= highest
        whole = "whole " if isinstance(lowest, int) else ""
        wanted = f"a {whole}number from {lowest} to {highest}"
    if not valid:
        raise ValueError(f"{path} must be {wanted}")
    return value
