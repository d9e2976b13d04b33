"""A segment's readings, from files or DataFrames."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from pipedrift.api.mistakes import settings_error
from pipedrift.api.subject import Subject
from pipedrift.errors import Spell
from pipedrift.files.formats.frame import Frame
from pipedrift.files.read import Progress, read_files
from pipedrift.readings import Readings
from pipedrift.site.columns import Columns


class Feedback(NamedTuple):
    """How the caller tells its user about the reading."""

    spell: Spell
    account: Callable[[str], object]  # is given the lines that say how the data were read
    progress: Progress = lambda name, fraction: None
    # Whether the user is sure to see the account. If not, a misspelt column is an error.
    shows_account: bool = True


def read_data(
    data: Sequence[Path | Frame],
    subject: Subject,
    columns: Mapping[str, Any],
    feedback: Feedback,
    need_zone: bool = False,
) -> Readings:
    """Return the readings. ``columns`` adds to the segment's own table, and overrides it."""
    site = subject.site
    readings, account = read_files(
        data,
        _overridden(subject.segment.columns, columns).for_instruments(subject.segment.instruments),
        site_zone=site.timezone if "timezone" in site.model_fields_set else None,
        need_zone=need_zone,
        progress=feedback.progress,
        spell=feedback.spell,
        must_find=() if feedback.shows_account else columns.keys(),
    )
    feedback.account("\n".join(account))
    return readings


def _overridden(own: Columns, given: Mapping[str, Any]) -> Columns:
    try:
        new = Columns.model_validate(given)
    except ValidationError as error:
        raise settings_error(error, lambda location: ("columns", *location)) from None
    added = {"units": own.units | new.units, "timezone": own.timezone + new.timezone}
    return own.model_copy(update=new.model_dump(exclude_none=True) | added)
