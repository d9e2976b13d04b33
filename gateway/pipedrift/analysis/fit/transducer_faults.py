"""A transducer that has jumped, or whose reading is wrongly scaled.

Either moves the offset, which is taken out. But a wrong scale also stretches the part of the
pressure that follows the flow, so the loss is then in doubt by as much.
"""

from typing import NamedTuple

import numpy as np

from pipedrift.analysis.fit.days import Days
from pipedrift.analysis.fit.misfit import lasting_coefficient
from pipedrift.analysis.fit.offset import Offsets
from pipedrift.analysis.robust import Z95
from pipedrift.readings import Floats, Mask

# A jump is measured from the offset so many days with readings before. Chosen to take in one that
# splits a day, while the fastest drift adds nothing.
_JUMP_DAYS = 2
# It is mended once the offset is back within this part of the tolerance. Chosen.
_MENDED_FRACTION = 0.5
# With the scale in doubt by over this part, the loss is not used. Chosen as more than all the other
# errors together.
_MAX_SCALE_ERROR_FRACTION = 0.1


class TransducerFaults(NamedTuple):
    """How each day's transducers stand."""

    jump: Floats  # Pa by which the offset has jumped and not come back, or 0
    scale_error: Floats  # the part by which a transducer's scale may be wrong

    @property
    def spoils_the_day(self) -> Mask:
        """Where the loss cannot be used."""
        return self.scale_error > _MAX_SCALE_ERROR_FRACTION

    @property
    def failed(self) -> Mask:
        """Where a transducer needs to be mended."""
        return np.asarray((self.jump != 0) | self.spoils_the_day)


def find_transducer_faults(days: Days, offsets: Offsets) -> TransducerFaults:
    """Follow the offset, in Pa, for jumps beyond the stated accuracy."""
    jump, value, tolerance = np.zeros(len(days)), offsets.value, days.offset_tolerance
    half_width, stated = Z95 * np.sqrt(offsets.variance), Z95 * np.sqrt(offsets.prior_variance)
    sound_offset, since = None, 0
    for row in range(len(days)):
        if offsets.serviced[row]:
            sound_offset, since = None, row
        before = max(row - _JUMP_DAYS, since)
        is_stated = abs(value[row]) < stated[row]
        if sound_offset is None:
            # An offset that was only assumed has not jumped when it is first measured.
            was_known = offsets.separated[before] or days.number[before] > days.number[since]
            moved = abs(value[row] - value[before]) - np.hypot(half_width[row], half_width[before])
            if moved > tolerance[row] and was_known and not is_stated:
                sound_offset = value[before]
        elif is_stated or abs(value[row] - sound_offset) < _MENDED_FRACTION * tolerance[row]:
            sound_offset, since = None, row
        jump[row] = 0.0 if sound_offset is None else value[row] - sound_offset
    pressure = np.array(
        [max((b.pressure for b in day.bins), default=0.0) for day in days.summaries]
    )
    pressure = np.where(pressure > 0, pressure, np.inf)
    # A dependence on line pressure is a wrong scale only as far as the offset bears it out.
    dependence = np.abs(lasting_coefficient(days, lambda check: check.line_pressure))
    beyond_stated = np.maximum(np.abs(value) - stated, 0.0)
    scale_error = np.maximum(
        np.abs(jump) / pressure, np.minimum(dependence, beyond_stated / pressure)
    )
    return TransducerFaults(jump, scale_error)
