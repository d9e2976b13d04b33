"""The electricity that a pump would save on each cubic metre, against less friction.

Flows are in m³/s, heads and losses in Pa, and savings in J/m³. In each function, ``extra`` is taken
off today's ``loss``, both at today's flow.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.analysis.parameters import FLOW_EXPONENT
from pipedrift.readings import Floats, Mask
from pipedrift.site.segment import Segment

# The pump curve is used if today's flow is within this part beyond its ends, though the clean
# main's flow may lie further out. Chosen because a parabola through a maker's points stays near the
# real curve only a little way outside them.
_CURVE_EXTRAPOLATION_FRACTION = 0.2
# A new duty point is sought between these multiples of today's flow. A main whose whole head is
# friction would have to lose nine tenths of it to reach the second. So many halvings narrow that to
# one part in a million.
_SEARCHED_FLOW_RATIOS = (0.2, 3.0)
_BISECTIONS = 22
# No pump is run below this efficiency. It keeps the ends of a curve from dividing by zero.
_MIN_EFFICIENCY = 0.1
# With fewer efficiencies than this, straight lines between them would cut off their top.
MIN_JOINED_POINTS = 3
# An ordinary centrifugal pump has this head at shut-off, over that at its best efficiency. The
# first is the one that EPANET assumes, and the others are chosen as a flat and a steep curve.
_SHUT_OFF_RATIOS = (4 / 3, 1.15, 1.5)
# It runs at these parts of its best flow, and loses efficiency so many times as fast as a parabola
# through zero would. Chosen as its best point, and a little beyond its usual range on either side.
_ORDINARY_DUTIES = ((1.0, 1.0), (0.7, 1.0), (1.25, 1.3))
# A slowed pump's losses go as its speed to this power (Sârbu and Borza's rule, which EPANET uses).
_SLOWING_EXPONENT = -0.1

Curve = Callable[[Floats], Floats]  # of the flow


class Pump(NamedTuple):
    """A pump at full speed."""

    head: Curve
    efficiency: Curve  # without the motor's

    def at_fixed_speed(self, flow: Floats, loss: Floats, extra: Floats) -> Floats:
        """Return the saving as it delivers faster, at a lower head and another efficiency."""
        static = self.head(flow) - loss
        new = _crossing(
            lambda q: self.head(q) - static - (loss - extra) * (q / flow) ** FLOW_EXPONENT,
            flow + 0 * extra,
        )
        before, after = (
            self.head(q) / self.efficiency(q).clip(_MIN_EFFICIENCY) for q in (flow, new)
        )
        return np.asarray(before - after)

    def at_equal_flow(self, flow: Floats, head: Floats, extra: Floats) -> Floats:
        """Return the saving as it slows down from today's head, by the affinity laws."""

        def energy(head: Floats) -> Floats:
            at_full_speed = _crossing(
                lambda q: self.head(q) * (flow / q) ** 2 - head, flow + 0 * head
            )
            lost = (1 - self.efficiency(at_full_speed)) * (
                flow / at_full_speed
            ) ** _SLOWING_EXPONENT
            return np.asarray(head / (1 - lost).clip(_MIN_EFFICIENCY))

        head = np.minimum(head, self.head(flow))
        return np.asarray(energy(head) - energy(head - extra))


def _crossing(surplus: Curve, flow: Floats) -> Floats:
    """Return, by bisection about a flow, where a surplus of head that falls with the flow is 0."""
    low, high = (ratio * flow for ratio in _SEARCHED_FLOW_RATIOS)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        can_pump_more = surplus(middle) > 0
        low, high = np.where(can_pump_more, middle, low), np.where(can_pump_more, high, middle)
    return (low + high) / 2


def on_curve(segment: Segment, flow: Floats) -> Mask:
    """Tell at which flows a fixed-speed pump is on the segment's curve. Without one, at none."""
    if not segment.pump_curve or segment.pump_control not in (None, "fixed-speed"):
        return np.zeros(np.shape(flow), bool)
    least = segment.pump_curve[0].flow * (1 - _CURVE_EXTRAPOLATION_FRACTION)
    most = segment.pump_curve[-1].flow * (1 + _CURVE_EXTRAPOLATION_FRACTION)
    return (flow >= least) & (flow <= most)


def stated_pump(
    segment: Segment, specific_weight: Floats, flow_scale: float = 1.0, smooth: bool = False
) -> Pump:
    """Return the segment's pump, with the flows of its curve times a scale.

    The head is a least-squares parabola. The efficiency is in straight lines between the points,
    or else is a ``smooth`` parabola too.
    """
    flows = flow_scale * np.array([point.flow for point in segment.pump_curve])
    # Two points fix only a parabola that has its top at no flow.
    powers = np.sort([0, 2, 1][: len(flows)])
    heads = [point.head for point in segment.pump_curve]
    terms = np.linalg.lstsq((flows[:, None] / flows[-1]) ** powers, heads)[0]
    stated = [point.efficiency for point in segment.pump_curve]
    efficiencies = [each or 0.0 if stated[-1] else segment.pump_efficiency for each in stated]
    points = list(zip(flows, efficiencies, strict=True))
    if len(points) < MIN_JOINED_POINTS and flows[0] > 0:
        points.insert(0, (0.0, 0.0))  # No pump has any efficiency at no flow.
    x, y = np.transpose(points)
    parabola = np.polyfit(x, y, deg=min(len(points) - 1, 2))

    def head(flow: Floats) -> Floats:
        return np.asarray((flow[..., None] / flows[-1]) ** powers @ terms * specific_weight)

    def efficiency(flow: Floats) -> Floats:
        return np.asarray(
            np.polyval(parabola, flow) if smooth else np.interp(flow, flows, efficiencies)
        )

    return Pump(head, efficiency)


def ordinary_pumps(flow: Floats, head: Floats, efficiency: float) -> Iterator[Pump]:
    """Yield pumps that have this head and efficiency at a flow. The first is at its best there."""
    for shut_off in _SHUT_OFF_RATIOS:
        for position, sharpness in _ORDINARY_DUTIES:
            yield _ordinary_pump(flow / position, head, efficiency, shut_off, (position, sharpness))


def _ordinary_pump(
    best_flow: Floats, head: Floats, efficiency: float, shut_off: float, duty: tuple[float, float]
) -> Pump:
    position, sharpness = duty

    def head_shape(x: Floats | float) -> Floats:
        return np.asarray(shut_off - (shut_off - 1) * x**2)

    def efficiency_shape(x: Floats | float) -> Floats:
        return np.asarray(1 - sharpness * (1 - x) ** 2)

    return Pump(
        lambda flow: head * head_shape(flow / best_flow) / head_shape(position),
        lambda flow: efficiency * efficiency_shape(flow / best_flow) / efficiency_shape(position),
    )


def joules_per_cubic_metre(
    segment: Segment, hydraulics: Hydraulics, loss: Floats, extra: Floats
) -> Floats:
    """Return what the excess is priced at: on a fixed-speed pump's curve, or else at equal flow."""
    saved = extra / segment.pump_efficiency
    if (is_on_curve := on_curve(segment, hydraulics.flow)).any():
        pump = stated_pump(segment, hydraulics.specific_weight)
        saved = np.where(is_on_curve, pump.at_fixed_speed(hydraulics.flow, loss, extra), saved)
    return np.asarray(saved / segment.motor_efficiency)
