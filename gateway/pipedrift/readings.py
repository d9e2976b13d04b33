"""One segment's readings: what files and the journal produce and the analysis takes."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, kw_only=True)
class Readings:
    """Columns of equal length in SI units, in time order. NaN is a gap; None is no such column.

    The loss comes as ``upstream`` and ``downstream``, as ``pressure_drop`` or as ``head_loss``.
    A main that ends in a tank or an outfall has no ``downstream``. With no meter, flow is NaN.
    """

    flow: Floats  # m³/s
    time: Floats | None = None  # Unix seconds at the end of each reading; None in a field test
    duration: Floats | None = None  # seconds that each reading averages, where that is known
    upstream: Floats | None = None  # Pa
    downstream: Floats | None = None  # Pa
    pressure_drop: Floats | None = None  # Pa, with the rise still to be taken off
    head_loss: Floats | None = None  # metres of water, with the rise already out
    temperature: Floats | None = None  # °C
    tank_level: Floats | None = None  # m above the floor
    tank_fraction: Floats | None = None  # the same, as a part of the tank's depth
    wet_well_level: Floats | None = None  # m above any datum
    pump_run_time: Floats | None = None  # seconds in each interval, or a counter of them
    pump_run_fraction: Floats | None = None  # the same, as a part of the interval
    flags: NDArray[np.int64] | None = None  # the bits in pipedrift_core.wire
    # Pa: 95 % limit on the error in the drop that comes from taps on different clocks.
    timing_error: Floats | None = None
    flow_imbalance: Floats | None = None  # m³/s, upstream minus downstream meter, if both exist

    def __len__(self) -> int:
        return len(self.flow)

    def __getitem__(self, rows: slice | NDArray[np.bool_] | NDArray[np.intp]) -> Self:
        return type(self)(**{name: column[rows] for name, column in self._columns().items()})

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        """Join parts end to end, with gaps where a part lacks a column that another has."""
        names = {name for part in parts for name in part._columns()} | {"flow"}
        joined: dict[str, Any] = {}
        for name in names:
            gap = 0 if name == "flags" else np.nan
            pieces = [part._columns().get(name, np.full(len(part), gap)) for part in parts]
            joined[name] = np.concatenate(pieces) if pieces else np.empty(0)
        return cls(**joined)

    def _columns(self) -> dict[str, Any]:
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: column for name, column in columns.items() if column is not None}
