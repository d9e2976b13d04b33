"""The day summaries as a table of columns, with what only neighbouring days can settle.

Here and in every later stage, a row depends only on the days up to it. That is what lets the
alert rules run over a whole history as if they had run each night.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipedrift.analysis.daily.bins import MAX_BINS, Bin
from pipedrift.analysis.daily.summary import DaySummary
from pipedrift.analysis.fit.refusals import Refusal, frozen_channels, refuse_days
from pipedrift.analysis.hydraulics import Hydraulics
from pipedrift.analysis.parameters import RECENT_DAYS
from pipedrift.readings import Floats, Mask
from pipedrift.site.segment import Segment
from pipedrift.timeseries.on_change import MAX_HOLD_S, MAX_IDLE_HOLD_S
from pipedrift.units import DAY_S

# A day is complete if its next reading, this many intervals on, would fall on the next day. The
# half allows for jitter in the logger's times.
_COMPLETE_WITHIN_INTERVALS = 1.5
# The spacing of a record that begins with a lone reading. This is a node's default interval.
_DEFAULT_SPACING_S = 60.0

# However fine the stated accuracy, the offset may move by this much. Chosen as 2 cm of water.
_MIN_OFFSET_TOLERANCE_PA = 200.0

# This pads a day that has fewer bins than others. Its flow and temperature only need to be valid.
_EMPTY_BIN = Bin(readings=0, flow=1.0, temperature=15.0, drop=0.0, variance=0.0, pressure=0.0)


class BinTable(NamedTuple):
    """The fields of ``Bin``, with a row for each day and a column for each of its bins."""

    readings: Floats  # 0 in a bin that is only padding
    flow: Floats
    temperature: Floats
    drop: Floats
    variance: Floats
    pressure: Floats
    share: Floats


@dataclass(frozen=True)
class Days:
    """A row for each day that has readings."""

    segment: Segment
    summaries: Sequence[DaySummary]
    timed: bool  # False for a field test
    number: Floats  # days since 1970
    first: Floats  # the Unix times of the first and the last reading
    last: Floats
    spacing: Floats  # seconds between readings
    complete_at: Floats  # the Unix time at which the day was known to be over, or NaN for today
    frozen_channels: list[tuple[str, ...]]  # constant all day, though they usually vary
    refusal: NDArray[np.int64]  # each day's ``Refusal``
    bins: BinTable
    rest: BinTable  # with one column
    pressure_accuracy: Floats  # Pa, as stated for one gauge or for the differential reading
    differential: Mask
    seconds: Floats  # as in ``Duty``
    load: Floats
    # The flow and temperature at which the recent days spent their friction energy. Losses of
    # different days are compared there.
    reference: Hydraulics

    def __len__(self) -> int:
        return len(self.number)

    @property
    def middle(self) -> Floats:
        """The Unix time halfway through each day's readings."""
        return (self.first + self.last) / 2

    @property
    def transducers(self) -> Floats:
        """How many transducers gave each day's drop."""
        return np.where(self.differential, 1.0, self.segment.transducers(differential=False))

    @property
    def offset_tolerance(self) -> Floats:
        """The Pa by which the offset can move, with each transducer at its stated limit."""
        return np.maximum(self.transducers * self.pressure_accuracy, _MIN_OFFSET_TOLERANCE_PA)

    @property
    def are_averages(self) -> Mask:
        """The days that are fitted as averages over starts and stops, at the pump's own flow."""
        return np.array([day.running_flow_source is not None for day in self.summaries])

    def recent_sum(self, values: Floats | Mask) -> Floats:
        """Return, for each row, the sum of the values over the ``RECENT_DAYS`` up to it."""
        return _recent_sum(self.number, np.asarray(values, float))


def tabulate(summaries: Sequence[DaySummary], segment: Segment) -> Days:
    """Return the table of summaries that are in order. Its units are those of the summaries."""
    number = np.array([day.day for day in summaries], float)
    first = np.array([day.first or 0.0 for day in summaries])
    last = np.array([day.last or 0.0 for day in summaries])
    spacing = _spacings(summaries)
    frozen = frozen_channels(summaries)
    refusal = refuse_days(summaries, segment, spacing, frozen)
    sound = refusal == Refusal.NONE
    differential = np.array([day.differential for day in summaries])
    timed = summaries[0].first is not None
    duty = _duties(summaries, spacing) * ["flow" not in channels for channels in frozen]
    # Averages over starts and stops do not tell how hard the pump worked.
    seconds, load, log_flow, temperature = duty * (refusal != Refusal.AVERAGED)
    recent_load = _recent_sum(number, load)
    ends_the_day = last + _COMPLETE_WITHIN_INTERVALS * spacing > (number + 1) * DAY_S
    return Days(
        segment,
        summaries,
        timed,
        number,
        first,
        last,
        spacing,
        complete_at=np.where(ends_the_day & timed, last, np.append(first[1:], np.nan)),
        frozen_channels=frozen,
        refusal=refusal,
        bins=_stack([day.bins for day in summaries], MAX_BINS, sound),
        rest=_stack([(day.rest,) if day.rest else () for day in summaries], 1, sound),
        pressure_accuracy=np.where(differential, *map(segment.pressure_accuracy, (True, False))),
        differential=differential,
        seconds=seconds,
        load=load,
        reference=Hydraulics.of(
            segment,
            np.exp(_recent_sum(number, log_flow) / recent_load),
            _recent_sum(number, temperature) / recent_load,
        ),
    )


def _recent_sum(number: Floats, values: Floats) -> Floats:
    rows = np.arange(len(number))[:, None] - np.arange(RECENT_DAYS)
    recent = (rows >= 0) & (number[:, None] - number[rows.clip(0)] < RECENT_DAYS)
    return np.asarray((values[rows.clip(0)] * recent).sum(axis=1))


def _stack(days: list[tuple[Bin, ...]], width: int, sound: Mask) -> BinTable:
    padding = (_EMPTY_BIN,) * width
    flat = [value for bins in days for one in (*bins, *padding)[:width] for value in one]
    table = np.array(flat).reshape(len(days), width, -1)
    table[~sound] = _EMPTY_BIN
    return BinTable(*table.transpose(2, 0, 1))


def _spacings(summaries: Sequence[DaySummary]) -> Floats:
    """Return the seconds between readings.

    A lone reading takes the day before's spacing, or a day if that was lone too, but never more
    than the time since the last reading.
    """
    spacings: list[float] = []
    for before, day in zip([None, *summaries], summaries, strict=False):
        if day.spacing is not None or before is None:
            spacings.append(day.spacing or _DEFAULT_SPACING_S)
        else:
            silence = (day.first or 0.0) - (before.last or 0.0)
            spacings.append(min(before.spacing or DAY_S, silence))
    return np.array(spacings, float)


def _duties(summaries: Sequence[DaySummary], spacing: Floats) -> Floats:
    """Return four rows: seconds, load, load times the flow's logarithm, load times temperature."""
    duty = np.array([day.duty[:4] for day in summaries]).T
    duty[2:] *= duty[1]
    # A summary takes a lone reading for a whole day, since it cannot know the spacing.
    lone = [day.first is not None and day.spacing is None for day in summaries]
    duty *= np.where(lone, spacing / DAY_S, 1.0)
    # In a log on change, the last flow of one day goes on until the first reading of the next.
    for row, (before, day) in enumerate(pairwise(summaries), 1):
        flow, silence = before.duty.continuing_flow, (day.first or 0.0) - (before.last or 0.0)
        seconds = silence - spacing[row - 1]
        if flow is not None and 0 < seconds <= (MAX_HOLD_S if flow else MAX_IDLE_HOLD_S):
            per_load = np.array([1.0, np.log(flow or 1.0), before.duty.temperature])
            duty[:, row] += seconds * np.append(1.0, flow**3 * per_load)
    return duty
