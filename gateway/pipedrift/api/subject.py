"""Which segment is to be assessed: one from a site file, or one that the caller describes."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from pipedrift.api.mistakes import Location, settings_error
from pipedrift.errors import Setting, UserError, joined
from pipedrift.site.fields import Section
from pipedrift.site.load import DEFAULT_CONFIG, load_site
from pipedrift.site.model import Site
from pipedrift.site.segment import Segment
from pipedrift.site.tariff import Tariff


def keys_of(table: type[Section]) -> list[str]:
    """Return a table's keys as the site file spells them."""
    return [field.alias or name for name, field in table.model_fields.items()]


_SEGMENT_KEYS, _TARIFF_KEYS = keys_of(Segment), keys_of(Tariff)
_SITE_KEYS = ["tariff", "timezone", "units"]  # the site's other keys are about the gateway
PIPE_KEYS = (*_SEGMENT_KEYS, *_TARIFF_KEYS, *_SITE_KEYS)

_BASELINES = {"material", "baseline_roughness", "baseline_period"}
_EXAMPLE = joined(
    " ",
    (Setting("length", "2000 m"), Setting("diameter", "300 mm"), Setting("material", "cast-iron")),
)


class Subject(NamedTuple):
    """The segment to assess, and its site."""

    site: Site
    segment: Segment
    has_site_file: bool  # only then can there be a gateway, with a journal of logged events


def choose_subject(config: Path | None, segment_id: str | None, pipe: Mapping[str, Any]) -> Subject:
    """Return the segment that ``pipe`` describes or, if that is empty, one from the site file.

    The keys of ``pipe`` are among PIPE_KEYS, and its values are as in the site file.
    """
    if pipe and config is not None:
        raise UserError(
            Setting(next(iter(pipe))),
            " is for use without ",
            Setting("config"),
            f": set it in {config} instead",
        )
    if pipe:
        site = _described_site(segment_id, pipe)
        return Subject(site, site.segments[0], has_site_file=False)
    if config is None and not DEFAULT_CONFIG.exists():
        site_file = Setting("config", str(DEFAULT_CONFIG))
        raise UserError("describe the pipe, like ", *_EXAMPLE, ", or give ", site_file)
    site = load_site(config or DEFAULT_CONFIG)
    return Subject(site, site.choose_segment(segment_id), has_site_file=True)


def _described_site(segment_id: str | None, pipe: Mapping[str, Any]) -> Site:
    is_plain = {"length", "diameter"} <= pipe.keys() and len(_BASELINES & pipe.keys()) == 1
    if not is_plain and "section" not in pipe:
        raise UserError(
            *("without a site file, give ", Setting("length"), ", ", Setting("diameter")),
            *(", and either ", Setting("material"), " or ", Setting("baseline_roughness")),
            *(", like ", *_EXAMPLE),
        )
    if segment_id and "id" in pipe:
        raise UserError(Setting("segment"), " and ", Setting("id"), " both name it: give one")
    segment, prices, tables = (
        {key: pipe[key] for key in keys if key in pipe}
        for keys in (_SEGMENT_KEYS, _TARIFF_KEYS, _SITE_KEYS)
    )
    tables["segment"] = [{"id": segment_id or "main", **segment}]
    if isinstance(tariff := tables.get("tariff", {}), dict):
        for key in sorted(prices.keys() & tariff.keys()):
            raise UserError(Setting(key), " is also in ", Setting("tariff"), ": give it once")
        tables["tariff"] = tariff | prices
    try:
        return Site.model_validate(tables)
    except ValidationError as error:
        raise settings_error(error, partial(_as_given, pipe)) from None


def _as_given(pipe: Mapping[str, Any], location: Location) -> Location:
    match location:
        case ("segment", _, "id") if "id" not in pipe:
            return ("segment",)
        case ("segment", _, *keys):
            return tuple(keys)
        case ("tariff", *keys) if "tariff" not in pipe or (keys and keys[0] in pipe):
            return tuple(keys)
    return location
