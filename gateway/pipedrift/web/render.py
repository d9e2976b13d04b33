"""The templates, and what every page is given."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

from fastapi import HTTPException, Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pipedrift import __version__
from pipedrift.analysis.wording import SET_ASIDE_LABELS
from pipedrift.site.model import Site
from pipedrift.site.segment import Segment
from pipedrift.web.assets import PLOTLY_URL
from pipedrift.web.charts.trend import sparkline
from pipedrift.web.display import Display, counted, duration
from pipedrift.web.timeline import WORK, milestones

if TYPE_CHECKING:
    from pipedrift.service.gateway import Gateway

PAGE_SIZE = 25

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
    "WORK": WORK,
    "counted": counted,
    "duration": duration,
    "milestones": milestones,
    "sparkline": sparkline,
}
_templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


@dataclass(frozen=True)
class Pager:
    total: int
    wanted: int
    search: str = ""

    @property
    def pages(self) -> int:
        return max(1, -(-self.total // PAGE_SIZE))

    @property
    def number(self) -> int:
        return min(max(self.wanted, 1), self.pages)

    @property
    def rows(self) -> slice:
        return slice((self.number - 1) * PAGE_SIZE, min(self.number * PAGE_SIZE, self.total))

    def link(self, number: int) -> str:
        return "?" + urlencode(({"q": self.search} if self.search else {}) | {"page": number})


def gateway_of(request: Request) -> "Gateway":
    gateway: Gateway = request.app.state.gateway
    return gateway


def segment_of(request: Request, segment_id: str) -> Segment:
    if segment := gateway_of(request).site.segments_by_id.get(segment_id):
        return segment
    raise HTTPException(404, f'the site file has no segment "{segment_id}"')


def render(template: str, site: Site, **values: Any) -> str:
    return _templates.get_template(template).render(site=site, show=Display(site), **values)


def page(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    gateway = gateway_of(request)
    admitted = request.state.admitted
    html = render(
        template,
        gateway.site,
        is_report=False,
        user=request.state.user,
        admitted=admitted,
        open_alerts=gateway.alerts.count_open() if admitted else 0,
        troubles=gateway.troubles() if admitted else {},
        **values,
    )
    return HTMLResponse(html, status)


def download(report: str, name: str) -> HTMLResponse:
    disposition = f'attachment; filename="pipedrift-{name}.html"'
    return HTMLResponse(report, headers={"Content-Disposition": disposition})
