"""A business case as one HTML file that needs nothing else."""

from base64 import b64encode
from hashlib import sha256
from typing import Any

from pipedrift.live.gateway import Gateway
from pipedrift.site.model import Site
from pipedrift.text.long_main import LongMainReview
from pipedrift.text.plain import PlainWords
from pipedrift.views.assets import STATIC, plotly_script
from pipedrift.views.cases import Case, listings, long_main
from pipedrift.views.portfolio import portfolio
from pipedrift.views.render import render

# The fleet's report draws this many long mains. Chosen to keep it printable.
_MAX_LONG_MAINS = 10


def segment_report(site: Site, case: Case, files: list[str] | None = None) -> str:
    return _report("report/segment.html", site, case=case, files=files)


def main_report(gateway: Gateway, review: LongMainReview) -> str:
    main = long_main(gateway, review)
    ranked = sorted(review.stretches, key=lambda segment: segment.rank)
    rows = [main.rows[each.segment] for each in ranked if each.segment in main.rows]
    rough = [each.segment for each in ranked if each.verdict == "high"]
    return _report(
        "report/main.html", gateway.site, main=main, whole=portfolio(gateway, rows, rough)
    )


def fleet_report(gateway: Gateway) -> str:
    assessments = gateway.assessments.in_site_units()
    found = assessments.page(limit=None)
    reviews = [r for r in assessments.mains() if any(s.verdict == "high" for s in r.stretches)]
    return _report(
        "report/fleet.html",
        gateway.site,
        whole=portfolio(gateway, found.rows),
        totals=found.totals,
        proven=assessments.totals(only_proven=True),
        listings=listings(gateway, found.rows),
        mains=[long_main(gateway, review) for review in reviews[:_MAX_LONG_MAINS]],
    )


def _report(template: str, site: Site, **values: Any) -> str:
    styles = [
        (STATIC / f"{name}.css").read_text("utf-8") for name in ("pipedrift", "parts", "report")
    ]
    scripts = [plotly_script().decode(), (STATIC / "charts.js").read_text("utf-8")]
    # The file's own policy lets only these scripts run, and lets nothing be fetched.
    hashes = [b64encode(sha256(script.encode()).digest()).decode() for script in scripts]
    names = [name for segment in site.segments for name in (segment.id, segment.title)]
    values["say"] = PlainWords([*names, *site.segments_by_node])
    return render(
        template, site, is_report=True, styles=styles, scripts=scripts, hashes=hashes, **values
    )
