"""What a segment says of its pump."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from pipedrift.site.fields import Flow, Fraction, Length, Section

PumpControl = Literal["fixed-speed", "variable-speed", "pressure-setpoint"]


class PumpPoint(Section):
    flow: Annotated[Flow, Field(ge=0)]
    head: Annotated[Length, Field(ge=0)]
    efficiency: Annotated[Fraction, Field(ge=0, le=1)] | None = None


def _check_curve(curve: tuple[PumpPoint, ...]) -> tuple[PumpPoint, ...]:
    falls = all(a.flow < b.flow and a.head > b.head for a, b in pairwise(curve))
    if len(curve) == 1 or not falls:
        raise ValueError("give two or more points, with flow rising and head falling")
    if (
        len(
            {
                point.efficiency is None
                for point in curve
                if point.flow or point.efficiency is not None
            }
        )
        > 1
    ):
        raise ValueError('give "efficiency" at every point or at none')
    if any(point.efficiency == 0 and point.flow > 0 for point in curve):
        raise ValueError('"efficiency" must be above 0 wherever water flows')
    return curve


PumpCurve = Annotated[tuple[PumpPoint, ...], AfterValidator(_check_curve)]
