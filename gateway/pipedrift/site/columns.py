"""``[segment.columns]``: which column of a file holds what, and how to read what is ambiguous."""

import codecs
import re
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Annotated, Literal, NamedTuple, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, PrivateAttr, field_validator

from pipedrift.site.fields import Section, suggest
from pipedrift.units import Kind, conversion, is_unit

DateOrder = Literal["day-first", "month-first", "year-first"]
DecimalMark = Literal["point", "comma"]

NO_COLUMN = "none"  # given as a name, it says that no column has that role
QUANTITIES: dict[str, Kind] = {
    "upstream_pressure": "pressure",
    "downstream_pressure": "pressure",
    "pressure_drop": "pressure",
    "head_loss": "head",
    "flow": "flow",
    "flow_total": "volume",
    "temperature": "temperature",
    "tank_level": "head",
    "wet_well_level": "head",
    "pump_run_time": "duration",
}
# These may be in per cent instead, and their values are then kept under another name.
IN_PER_CENT = {"tank_level": "tank_fraction", "pump_run_time": "pump_run_fraction"}
# What can give the flow where there is no meter.
FLOW_STAND_INS = ("wet_well_level", "pump_run_time", "pump_run_fraction")
# The ways in which a file can give the loss between the taps, the preferred one first.
LOSSES = (("upstream_pressure", "downstream_pressure"), ("pressure_drop",), ("head_loss",))
# What a column can be named as holding.
ROLES = ("time", "date", "tag", "value", *QUANTITIES)

_OFFSET = re.compile(r"(?i)(?:z|utc|gmt|)\s*(?:([-+])([01]?\d)(?::?([0-5]\d))?)?")


def parse_zone(name: str) -> tzinfo:
    """Return the zone of "Europe/London", "UTC", "+01:00" or "GMT-4", or raise ValueError."""
    if name and (offset := _OFFSET.fullmatch(name)):
        shift = timedelta(hours=int(offset[2] or 0), minutes=int(offset[3] or 0))
        return timezone(-shift if offset[1] == "-" else shift) if shift else UTC
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f'"{name}" is not a time zone: write it like "Europe/London", "UTC" or "+01:00"'
        ) from None


def _check_zone(setting: str) -> str:
    parse_zone(setting.rpartition("=")[2])
    return setting


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


class Instruments(NamedTuple):
    """What a segment has in place of a downstream transducer or a meter."""

    outlet: Literal["free", "tank"] | None = None
    has_tank_depth: bool = False
    has_wet_well: bool = False
    has_pump_flow: bool = False


class Columns(Section):
    """A column's name for each role, and settings that apply only where a file does not say."""

    time: str | None = None
    date: str | None = None
    tag: str | None = None
    value: str | None = None
    upstream_pressure: str | None = None
    downstream_pressure: str | None = None
    pressure_drop: str | None = None
    head_loss: str | None = None
    flow: str | None = None
    flow_total: str | None = None
    temperature: str | None = None
    tank_level: str | None = None
    wet_well_level: str | None = None
    pump_run_time: str | None = None
    units: dict[str, str] = {}  # noqa: RUF012  (pydantic copies it)
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    # Each is "ZONE" or "FILE=ZONE".
    timezone: Annotated[
        tuple[Annotated[str, AfterValidator(_check_zone)], ...], BeforeValidator(_as_list)
    ] = ()
    encoding: str | None = None
    sheet: str | None = None

    _instruments: Instruments = PrivateAttr(default=Instruments())

    @property
    def instruments(self) -> Instruments:
        """Which columns are sought. A plant's export has many levels that are not the main's."""
        return self._instruments

    def for_instruments(self, instruments: Instruments) -> Self:
        copy = self.model_copy()
        copy._instruments = instruments
        return copy

    def unit_of(self, role: str) -> str | None:
        """Return the unit given for a role. That of "pressure" serves all three pressures."""
        shared = self.units.get("pressure") if QUANTITIES.get(role) == "pressure" else None
        return self.units.get(role, shared)

    @field_validator("units")
    @classmethod
    def _check_units(cls, units: dict[str, str]) -> dict[str, str]:
        kinds: dict[str, Kind] = {**QUANTITIES, "pressure": "pressure"}
        for role, unit in units.items():
            if role not in kinds:
                raise ValueError(f'unknown quantity "{role}": {suggest(role, kinds)}')
            if not (role in IN_PER_CENT and is_unit(unit, "fraction")):
                conversion(unit, kinds[role])
        return units

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        if encoding is None:
            return None
        try:
            "".encode(encoding)
        except LookupError:
            raise ValueError('no such encoding: write it like "cp1250" or "shift-jis"') from None
        return codecs.lookup(encoding).name
