"""Flow from a meter's running total."""

import numpy as np

from pipedrift.errors import UserError
from pipedrift.files.series import Series

_MOST_FALLS = 0.2  # for each rise


def flow_from_total(total: Series) -> Series:
    """Return the mean flow since the reading before, but not over a gap or a reset."""
    volume = np.diff(total.value)
    falls = volume < 0
    if falls.sum() > max(1, _MOST_FALLS * np.sum(volume > 0)):
        raise UserError(
            "the volume falls again and again, so it is no running total. If it is the volume of"
            " each interval, read it as a rate, like --column flow=NAME --unit flow=m3/h"
        )
    # The total may leap back after a fall, as it does after an error code.
    sound = total.unbroken() & ~falls & ~np.concatenate([[False], falls])[:-1]
    return Series(total.time[1:][sound], (volume / np.diff(total.time))[sound])
