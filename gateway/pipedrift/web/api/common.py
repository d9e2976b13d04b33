"""What the JSON routes share."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query
from fastapi.security import HTTPBearer
from pydantic import BaseModel

_MOST_ROWS = 10**9

Limit = Annotated[int | None, Query(ge=1, le=_MOST_ROWS, description="All of them if absent.")]
Offset = Annotated[int, Query(ge=0, le=_MOST_ROWS, description="How many to skip.")]


class Problem(BaseModel):
    detail: str


def api_router(tag: str, **options: Any) -> APIRouter:
    # The guard checks the token. This only tells the OpenAPI document about it.
    token = Depends(HTTPBearer(auto_error=False, description="From `pipedrift token add`."))
    problems: dict[int | str, Any] = {"4XX": {"model": Problem}}
    return APIRouter(tags=[tag], dependencies=[token], responses=problems, **options)
