"""Styles and scripts: our own, and plotly's from its package."""

import gzip
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from fastapi import APIRouter, Request, Response

STATIC = Path(__file__).with_name("static")
_PLOTLY = distribution("plotly")
PLOTLY_URL = f"/static/plotly-{_PLOTLY.version}.js"

router = APIRouter(include_in_schema=False)


def plotly_script() -> bytes:
    return Path(str(_PLOTLY.locate_file("plotly/package_data/plotly.min.js"))).read_bytes()


@router.get(PLOTLY_URL)
def _plotly(request: Request) -> Response:
    headers = {"Cache-Control": "max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(plotly_script(), 200, headers, "text/javascript")
    return Response(_zipped(), 200, headers | {"Content-Encoding": "gzip"}, "text/javascript")


@cache
def _zipped() -> bytes:
    return gzip.compress(plotly_script(), compresslevel=6)
