"""The base class of the site file's tables, and the types of their values."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails

from pipedrift.units import Kind, parse_quantity
from pipedrift_core import wire

# How alike two words must be, from 0 to 1, for one to be suggested for the other. Chosen above
# difflib's default of 0.6, to catch a slip of a letter or two without wild guesses.
_MIN_SIMILARITY = 0.7


def suggest(given: str, known: Iterable[str], otherwise: str | None = None) -> str:
    """Return advice for a word that is not one of the known ones.

    It is the nearest known word if one is close, or else ``otherwise``, or else the whole list.
    """
    choices = sorted(known)
    if close := get_close_matches(given.lower(), choices, n=1, cutoff=_MIN_SIMILARITY):
        return f'did you mean "{close[0]}"?'
    return otherwise or f"use one of {', '.join(choices)}"


def plain_fix(mistake: ErrorDetails) -> str:
    """Return pydantic's message without its jargon."""
    return mistake["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")


class Section(BaseModel):
    """A table of the site file. A key that it does not know is a mistake, never ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any, info: ValidationInfo) -> Any:
        if isinstance(table, dict):
            known = {field.alias or name for name, field in cls.model_fields.items()}
            # For a key that belongs in another table, `homes` has a sentence that says which.
            homes = (info.context or {}).get("homes", {})
            mistakes = [
                f'unknown key "{key}": {suggest(key, known, homes.get(key))}'
                for key in table
                if key not in known
            ]
            if mistakes:
                raise ValueError("; ".join(mistakes))
        return table


def check_name(value: object) -> str:
    if not isinstance(value, str) or not wire.is_name(value):
        raise ValueError("use 1 to 64 letters, digits, dashes and underscores")
    return value


def _beside_site_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / path.expanduser()


def _quantity(kind: Kind) -> BeforeValidator:
    return BeforeValidator(partial(parse_quantity, kind=kind))


def _parse_fraction(value: object) -> object:
    in_percent = isinstance(value, str) and "%" in value
    return parse_quantity(value, "fraction") if in_percent else value


Name = Annotated[str, AfterValidator(check_name)]
SitePath = Annotated[Path, AfterValidator(_beside_site_file)]  # relative to the site file
# The file gives each of these as text with a unit, such as "300 mm". The value is in SI, except
# that temperatures are in °C.
Length = Annotated[float, _quantity("length")]
Area = Annotated[float, _quantity("area")]
Pressure = Annotated[float, _quantity("pressure")]
Flow = Annotated[float, _quantity("flow")]
Volume = Annotated[float, _quantity("volume")]
Temperature = Annotated[float, _quantity("temperature")]
Duration = Annotated[float, _quantity("duration")]
Power = Annotated[float, _quantity("power")]
Percentage = Annotated[float, _quantity("fraction")]  # only "1 %": a bare 1 could mean either
Fraction = Annotated[float, BeforeValidator(_parse_fraction)]  # 0.75 or "75 %"
