"""Fingerprints of the settings and code behind a stored result, which is redone if they change."""

import hashlib

from pipedrift import __version__
from pipedrift.analysis.daily.summary import SUMMARY_VERSION
from pipedrift.analysis.long_mains.chain import LongMain
from pipedrift.site.model import Site
from pipedrift.site.segment import Segment

# Editing these must not read years of raw readings again. Any other key is assumed to matter.
_NOT_IN_SUMMARIES = {
    "name",
    "alerts",
    "cleaning_price",
    "replacement_price",
    "columns",
    "pump_control",
    "pump_curve",
}


def summary_fingerprint(segment: Segment) -> str:
    """Return the fingerprint of all that a day summary depends on, apart from its readings."""
    return _digest(SUMMARY_VERSION, segment.model_dump_json(exclude=_NOT_IN_SUMMARIES))


def assessment_fingerprint(segment: Segment, main: LongMain | None, site: Site) -> str:
    """Return the same for an assessment, which also depends on the site and on its long main."""
    return _digest(
        *(__version__, SUMMARY_VERSION, segment.model_dump_json()),
        # Some accuracies mean more when they are stated than when they are left at the default.
        sorted(segment.accuracy.model_fields_set),
        *(site.tariff.model_dump_json(), site.timezone.key, site.units),
        [member.id for member in main.segments] if main else None,
    )


def _digest(*parts: object) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=8).hexdigest()
