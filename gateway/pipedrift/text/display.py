"""Figures and times as the site's readers want them."""

import datetime as dt
import time
from typing import NamedTuple

from pipedrift.analysis.estimates import DateEstimate, Estimate, OpenEstimate
from pipedrift.analysis.figures import SavingBasis
from pipedrift.site.model import Site
from pipedrift.text.money import span_unit
from pipedrift.text.numbers import either_way, figure, rounded
from pipedrift.text.unit_systems import UNITS, Unit, temperature
from pipedrift.units import DAY_S, HOUR_S

# A time within this of the present is "just now", and one older than the second is given as a date.
# Chosen as a node's usual interval, and as about the longest wait that a reader counts in days.
_JUST_NOW_S = 60
_MAX_AGO_S = 30 * DAY_S


class Figure(NamedTuple):
    """A figure in its parts, so that a page can style each."""

    value: str
    unit: str
    range: str = ""
    is_number: bool = True

    def __str__(self) -> str:
        text = f"{self.value}\N{NO-BREAK SPACE}{self.unit}".strip()
        return f"{text} ({self.range})" if self.range else text


class Display:
    """Writes figures and times in one site's units, currency and time zone."""

    def __init__(self, site: Site) -> None:
        self.zone = site.timezone
        self.now = time.time()
        self._system = site.units
        self._units = UNITS[site.units] | {"money": Unit(site.tariff.currency)}

    def unit(self, quantity: str) -> Unit:
        return self._units[quantity]

    def figure(
        self, amount: Estimate | OpenEstimate | float | None, quantity: str
    ) -> Figure | None:
        if amount is None:
            return None
        label, scale = self._units[quantity]
        if isinstance(amount, float | int):
            return Figure(figure(amount * scale), label)
        if (limit := either_way(amount, scale)) is not None:
            return Figure(f"±{limit}", label, "at most")
        value, low, high = (text.replace("-", "−") for text in rounded(amount, scale))
        return Figure(value, label, f"{low} to {high}")

    def rough(self, amount: float, quantity: str) -> Figure:
        """Return a size that is only a guide, to two digits."""
        label, scale = self._units[quantity]
        return Figure(figure(amount * scale, 2), label)

    def excess(self, estimate: Estimate | None, quantity: str) -> Figure | None:
        """An excess that may be nothing is given as a limit, so that it is not read as a loss."""
        if estimate is None or estimate.low > 0:
            return self.figure(estimate, quantity)
        label, scale = self._units[quantity]
        limit = f"at most {rounded(estimate, scale)[2]} {label}" if estimate.high > 0 else ""
        return Figure("None proven", "", limit.strip(), is_number=False)

    def saving(
        self,
        estimate: Estimate | None,
        basis: SavingBasis | None,
        is_proven: bool = True,
        quantity: str = "money",
    ) -> Figure | None:
        """Where the excess is proven, a saving is never said to be nothing for its low end."""
        if estimate is None or estimate.high <= 0 or not is_proven:
            return self.excess(estimate, quantity)
        if basis != "ordinary_pump" and estimate.low >= 0:
            return self.figure(estimate, quantity)
        label, scale = self._units[quantity]
        usual = f"about {figure(estimate.value * scale, 2)} with an ordinary pump"
        has_usual = basis == "ordinary_pump" and estimate.value > 0
        return Figure(f"up to {figure(estimate.high * scale, 2)}", label, usual * has_usual)

    def roughness(self, estimate: Estimate | None, status: str) -> Figure | None:
        if estimate and status == "upper_bound":
            label, scale = self._units["roughness"]
            return Figure(f"under {rounded(estimate, scale)[2]}", label, "may be smooth")
        return self.figure(estimate, "roughness")

    def years(self, estimate: OpenEstimate | None) -> Figure | None:
        return self.figure(estimate, span_unit(estimate.value)) if estimate else None

    def price(self, per_kwh: float) -> Figure:
        """Return a price of electricity, with two decimals at least, as on a bill."""
        text = max(f"{per_kwh:,.2f}", figure(per_kwh, 4), key=len)
        return Figure(text, f"{self._units['money'].label} a kWh".strip())

    def interval(self, years: float) -> Figure:
        return self.rough(years, span_unit(years))

    def cost(self, estimate: Estimate) -> Figure:
        """Return a sum of money whose range may reach below zero, or may have no width."""
        value, low, high = (text.replace("-", "−") for text in rounded(estimate))
        return Figure(value, self._units["money"].label, f"{low} to {high}" if low != high else "")

    def stated(self, amount: float, quantity: str) -> Figure:
        """Return a figure from the site file, which is not to be rounded as a result is."""
        label, scale = self._units[quantity]
        # A change of unit leaves digits that nobody typed, but a price keeps all of its own.
        shown = amount if quantity == "money" else float(f"{amount * scale:.5g}")
        return Figure(f"{shown:,.12g}", label)

    def temperature(self, celsius: float) -> Figure:
        degrees, label = temperature(celsius, self._system)
        return Figure(f"{degrees:.0f}", label)

    def local(self, moment: dt.datetime | float) -> dt.datetime:
        if isinstance(moment, dt.datetime):
            return moment.astimezone(self.zone)
        return dt.datetime.fromtimestamp(moment, self.zone)

    def date(self, day: dt.date | float) -> str:
        if isinstance(day, dt.datetime | float | int):
            day = self.local(day)
        if self._system == "us":
            return f"{day:%b} {day.day}, {day.year}"
        return f"{day.day} {day:%b %Y}"

    def month(self, estimate: DateEstimate | None) -> Figure | None:
        if estimate is None:
            return None
        latest = f"to {estimate.high:%b %Y}" if estimate.high else "or later"
        return Figure(f"{estimate.value:%b %Y}", "", f"{estimate.low:%b %Y} {latest}")

    def time(self, moment: dt.datetime | float) -> str:
        return f"{self.date(moment)}, {self.local(moment):%H:%M}"

    def ago(self, moment: dt.datetime | float) -> str:
        seconds = self.now - self.local(moment).timestamp()
        if not -_JUST_NOW_S < seconds < _MAX_AGO_S:
            return self.date(moment)
        return "just now" if seconds < _JUST_NOW_S else f"{duration(seconds)} ago"


def duration(seconds: float) -> str:
    if seconds >= 2 * DAY_S:
        return f"{seconds // DAY_S:.0f} days"
    return f"{seconds // HOUR_S:.0f} h" if seconds >= HOUR_S else f"{seconds // 60:.0f} min"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
