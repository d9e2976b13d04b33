"""Turns simulated mains into scripts: the signals that each simulated node's sensors get."""

import numpy as np

from pipedrift.readings import Floats
from pipedrift.simulation.history import SimulatedMain
from pipedrift.simulation.node import Step
from pipedrift.site.sources import OUTFALL, Sources


def node_scripts(
    mains: list[tuple[SimulatedMain, Sources]], start: float, seconds: float, step: float
) -> dict[str, list[Step]]:
    """Return each node's script, with the errors and the noise of its sensors in it."""
    middles = start + np.arange(step / 2, seconds, step)
    signals: dict[str, dict[str, Floats | None]] = {}
    for seed, (main, sources) in enumerate(mains):
        readings = main.measure(middles, seed)
        for node, name, values in (
            (*sources.upstream, readings.upstream),
            (*sources.downstream, readings.downstream),
            (sources.flow, "flow", readings.flow),
            (sources.flow, "temperature", readings.temperature),
        ):
            if name != OUTFALL:
                signals.setdefault(node, {})[name] = values
    return {node: _steps(channels, step) for node, channels in signals.items()}


def _steps(channels: dict[str, Floats | None], step: float) -> list[Step]:
    columns = {name: values.tolist() for name, values in channels.items() if values is not None}
    rows = zip(*columns.values(), strict=True)
    return [Step(step, **dict(zip(columns, row, strict=True))) for row in rows]
