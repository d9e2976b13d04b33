"""Values and ratings, read from parts.csv so that no drawing or sum can disagree with it."""

import csv
import re
from pathlib import Path

FOLDER = Path(__file__).parents[1]

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "µ": 1e-6, "n": 1e-9, "p": 1e-12}

with (FOLDER / "parts.csv").open(encoding="utf-8-sig", newline="") as _file:
    PARTS = {ref: row for row in csv.DictReader(_file) for ref in row["ref"].split()}


def label(ref: str) -> str:
    return f"{ref}\n{PARTS[ref]['value']}".strip()


def value(ref: str, unit: str) -> float:
    return _quantity(PARTS[ref]["value"], unit)


def rating(ref: str, unit: str, after: str = "") -> float:
    """Return the part's first rating in this unit, or the one that follows the word ``after``."""
    return _quantity(PARTS[ref]["rating"].split(after)[1] if after else PARTS[ref]["rating"], unit)


def _quantity(text: str, unit: str) -> float:
    found = re.search(rf"([\d.]+) ([kmµnp]?){re.escape(unit)}", text)
    if found is None:
        raise ValueError(f"parts.csv gives no {unit} in {text!r}")
    return float(found[1]) * _PREFIXES[found[2]]
