"""The templates, and what every page is given."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipedrift import __version__
from pipedrift.site.model import Site
from pipedrift.text.display import Display, counted, duration
from pipedrift.text.fleet_advice import listed
from pipedrift.text.labels import EVENT_LABELS, SET_ASIDE_LABELS
from pipedrift.text.verdict import is_growth_bounded
from pipedrift.views.assets import PLOTLY_URL
from pipedrift.views.charts.trend import sparkline
from pipedrift.views.money import has_proven_excess, may_need_cleaning, ranked_paybacks
from pipedrift.views.timeline import milestones

_templates = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.globals |= {
    "version": __version__,
    "PLOTLY_URL": PLOTLY_URL,
    "SET_ASIDE_LABELS": SET_ASIDE_LABELS,
    "EVENT_LABELS": EVENT_LABELS,
    "counted": counted,
    "duration": duration,
    "has_proven_excess": has_proven_excess,
    "is_growth_bounded": is_growth_bounded,
    "listed": listed,
    "may_need_cleaning": may_need_cleaning,
    "milestones": milestones,
    "ranked_paybacks": ranked_paybacks,
    "say": str,  # a report puts its own here, to reword the sentences that name keys
    "sparkline": sparkline,
}
_templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


def render(template: str, site: Site, **values: Any) -> str:
    return _templates.get_template(template).render(site=site, show=Display(site), **values)
