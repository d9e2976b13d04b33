"""Numbers as sentences hold them: rounded to the digits that their interval supports."""

from math import floor, log10

from pipedrift.analysis.estimates import Estimate, OpenEstimate

# Anything smaller is written as 0. Chosen as below the smallest figure that is ever reported, which
# is a thousandth of a millimetre of roughness.
_MIN_MAGNITUDE = 5e-7


def figure(number: float, digits: int = 3) -> str:
    """Return so many significant digits, without an exponent."""
    if abs(number) < _MIN_MAGNITUDE:
        return "0"
    places = digits - 1 - floor(log10(abs(number)))
    text = f"{round(number, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def rounded(estimate: Estimate | OpenEstimate, scale: float = 1.0) -> tuple[str, str, str]:
    """Return the value and its low and high ends, each times a scale."""
    value, low, high = estimate.value, estimate.low, estimate.high
    # A third digit means something only if the range leaves the second within one of its own.
    second = 10.0 ** (floor(log10(max(abs(value * scale), _MIN_MAGNITUDE))) - 1)
    digits = 3 if high is not None and (high - low) * scale < 2 * second else 2
    top = "never" if high is None else figure(high * scale, digits)
    return figure(value * scale, digits), figure(low * scale, digits), top


def either_way(estimate: Estimate | OpenEstimate, scale: float = 1.0) -> str | None:
    """Return the farther end, times a scale, of an estimate that may be either side of zero."""
    if estimate.high is None or not estimate.low < 0 < estimate.high:
        return None
    return figure(max(-estimate.low, estimate.high) * scale, 2)


def with_range(estimate: Estimate | OpenEstimate, unit: str = "", scale: float = 1.0) -> str:
    """Return text such as "0.52 mm (0.44 to 0.61)".

    An estimate that may be either side of zero has no figure, and is given as "within ±15 kPa".
    """
    if (limit := either_way(estimate, scale)) is not None:
        return f"within ±{limit} {unit}".strip()
    value, low, high = rounded(estimate, scale)
    is_exact = estimate.low == estimate.high
    return f"{value} {unit}".strip() + ("" if is_exact else f" ({low} to {high})")
