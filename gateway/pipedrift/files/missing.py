"""What the files lack: a quantity, a column or file that the user named, or a time zone."""

from collections.abc import Collection, Iterator

from pipedrift.errors import Setting, UserError, joined
from pipedrift.files.blocks import Block
from pipedrift.files.contents import Contents
from pipedrift.files.header.headings import list_names
from pipedrift.files.header.roles import Roles
from pipedrift.site.columns import IN_PER_CENT, LOSSES, NO_COLUMN, QUANTITIES, Columns, Instruments

# How many of a sheet's names a message lists. Chosen to keep it to a few lines.
_MAX_NAMES_LISTED = 30
_MAX_NAMES_SUGGESTED = 3  # Chosen likewise.


def names_not_found(contents: list[Contents], columns: Columns) -> Iterator[str]:
    """Yield a sentence for each column that the user named and no sheet has."""
    found = {role for sheet in contents for block in sheet.blocks for role in block.values}
    names = [heading for sheet in contents for heading in sheet.names]
    for role in QUANTITIES:
        if (name := getattr(columns, role)) in (None, NO_COLUMN) or {
            role,
            IN_PER_CENT.get(role),
        } & found:
            continue
        longer = [
            h for h in names if name.casefold() in h.text.casefold() and not h.is_called(name)
        ]
        listed = list_names(longer, _MAX_NAMES_SUGGESTED)
        hint = f" Give its whole name: {listed}." if longer else ""
        yield f'There is no column "{name}" with numbers in it, for {role}.{hint}'


def require_named(contents: list[Contents], columns: Columns, roles: Collection[str]) -> None:
    """Refuse the name given for any of these roles if no sheet has it, though another would do."""
    for role in QUANTITIES:
        if role not in roles or (name := getattr(columns, role)) in (None, NO_COLUMN):
            continue
        only_this = Columns.model_validate({role: name})
        if not any(Roles(only_this, s.place).is_given(h) for s in contents for h in s.names):
            names = list_names([h for sheet in contents for h in sheet.names], _MAX_NAMES_LISTED)
            raise UserError(Setting(f"columns.{role}"), f': there is no "{name}" among {names}')


def files_not_found(blocks: list[Block], columns: Columns) -> list[str]:
    """Return a sentence for each FILE=ZONE whose file is not among those read."""
    return [
        f'There is no file "{file}" for the time zone {zone}.'
        for file, _, zone in (setting.rpartition("=") for setting in columns.timezone)
        if file and not any(block.place.is_called(file) for block in blocks)
    ]


def require_quantities(contents: list[Contents], columns: Columns) -> None:
    """Refuse files that lack the flow or the loss, or of which one has no readings at all."""
    blocks = [block for sheet in contents for block in sheet.blocks]
    found = {role for block in blocks for role in block.values}
    missing = _missing(found, instruments := columns.instruments)
    if "tank_fraction" in found and instruments.outlet == "tank" and not instruments.has_tank_depth:
        raise UserError(
            "the tank's level is in per cent: give the depth that 100 % means, like ",
            Setting("tank_depth", "6 m"),
        )
    empty = [sheet for sheet in contents if not sheet.blocks]
    if not missing and not empty:
        return
    lines = [
        f"found no readings of {' or '.join(missing)}"
        if missing
        else f"found no readings in {empty[0].place}"
    ]
    lines += [f"  {line}" for line in names_not_found(contents, columns)]
    for sheet in contents if missing else empty:
        names = (
            list_names(sheet.names, _MAX_NAMES_LISTED)
            or "no row of column names between commas, semicolons or tabs"
        )
        lines.append(f"  {sheet.place} has {names}")
    name = "FILE=NAME" if len(contents) > 1 else "NAME"
    example = joined(" ", (Setting(f"columns.{role}", name) for role in missing or ["flow"]))
    parts = ["\n".join(lines), "\nSay which column is which, like ", *example]
    if set(LOSSES[0]) <= set(missing):
        parts.append("\nA pressure_drop or a head_loss can stand in for the two pressures")
    if blocks:
        parts += _other_instruments(missing, found)
    else:
        parts.append("\nIf each row holds one tag's value, give ")
        parts += [Setting("columns.tag", "NAME"), " ", Setting("columns.value", "NAME")]
    raise UserError(*parts)


def _missing(found: set[str], instruments: Instruments) -> list[str]:
    has_run_time = bool(found & {"pump_run_time", "pump_run_fraction"})
    has_flow = found & {"flow", "flow_total"} or (has_run_time and instruments.has_pump_flow)
    needed = [] if has_flow else ["wet_well_level" if instruments.has_wet_well else "flow"]
    if not any(found.issuperset(way) for way in LOSSES):
        far_ends = {None: ["downstream_pressure"], "tank": ["tank_level"], "free": []}
        needed += ["upstream_pressure", *far_ends[instruments.outlet]]
    has_level = found | ({"tank_level"} if "tank_fraction" in found else set())
    return [role for role in needed if role not in has_level]


def _other_instruments(missing: list[str], found: set[str]) -> Iterator[str | Setting]:
    """Yield the parts of a message that offers what can stand in for a transducer or a meter."""
    if "downstream_pressure" in missing:
        yield "\nWith one transducer, say where the main ends: "
        yield from (Setting("outlet", "free"), " for an open outfall, or ")
        yield from (Setting("outlet", "tank"), " with a column of the tank's level. Then ")
        yield from (Setting("rise"), " is the height of the outfall or of the tank's floor")
    if "flow" in missing and found & {"pump_run_time", "pump_run_fraction"}:
        yield "\nWith no meter, the run time needs the pump's flow while it runs, like "
        yield Setting("pump_flow", "21 L/s")
    elif "flow" in missing:
        yield "\nWith no meter, give a column of the wet well's level and "
        yield from (Setting("wet_well_area", "4 m2"), ", or one of the pump's run time and ")
        yield Setting("pump_flow", "21 L/s")


def require_zones(blocks: list[Block], need_zone: bool) -> None:
    """Refuse local times of an unknown zone if they must match times whose zone is known."""
    local = [block for block in blocks if not block.zoned]
    if local and (need_zone or any(block.zoned and block.time is not None for block in blocks)):
        others = "the gateway's" if need_zone else "the other files'"
        raise UserError(
            f"{local[0].place} does not say which time zone it is in, and its times must match"
            f" {others}. Add it like ",
            Setting("columns.timezone", "Europe/London"),
            ", ",
            Setting("columns.timezone", "UTC"),
            " or ",
            Setting("columns.timezone", "+01:00"),
            ', or set "timezone" at the top of the site file',
        )
