"""One node's records, as columns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pipedrift.readings import Floats

# The specific weight of water at 10 °C. It is within 0.2 % from 0 to 22 °C.
_PA_PER_METRE = 9804.0


@dataclass(frozen=True, kw_only=True)
class NodeRecords:
    """Columns of equal length in SI units, in time order. NaN is a value that was not sent."""

    time: Floats  # Unix seconds at the end of each record, by the node's clock
    duration: Floats  # seconds that each record averages
    p1: Floats
    p2: Floats
    dp: Floats
    flow: Floats
    temperature: Floats
    time_error: Floats  # seconds: the node's own bound on the error of its clock
    flags: NDArray[np.int64]  # the bits in pipedrift_core.wire

    def __len__(self) -> int:
        return len(self.time)

    def level(self, channel: str) -> Floats:
        """Return the metres of water above the transducer on "p1" or "p2"."""
        pressure: Floats = getattr(self, channel)
        return pressure / _PA_PER_METRE
