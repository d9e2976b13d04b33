"""Simulated readings: a main's true signals over time, as imperfect sensors report them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from pipedrift.readings import Floats, Readings
from pipedrift.simulation.pipe import Pipe

DAY = 86400.0
YEAR = 365.25 * DAY

Signal = Callable[[Floats], ArrayLike]  # of Unix time


def constant(value: float) -> Signal:
    return lambda time: np.full(len(time), value)


def ramp(value: float, at: float, per_year: float) -> Signal:
    return lambda time: value + per_year * (time - at) / YEAR


def daily_demand(mean: float, swing: float = 0.45) -> Signal:
    """Return a flow with morning and evening peaks and a trough at night."""

    def flow(time: Floats) -> Floats:
        phase = 2 * np.pi * time / DAY
        return mean * (1 + swing * (0.75 * np.sin(phase - 2.0) + 0.45 * np.sin(2 * phase - 2.9)))

    return flow


def on_and_off(flow: float, period: float, share_on: float) -> Signal:
    """Return the flow of a fixed-speed pump."""
    return lambda time: np.where(time % period < share_on * period, flow, 0.0)


def seasonal_temperature(time: Floats) -> Floats:
    """Return water that goes from 5 °C in February to 21 °C in August."""
    return np.asarray(13 - 8 * np.cos(2 * np.pi * (time - 40 * DAY) / YEAR))


@dataclass(frozen=True)
class Transducer:
    zero: Signal = constant(0.0)
    span_error: float = 0.0
    noise: float = 120.0  # Pa, standard deviation

    def read(self, time: Floats, pressure: Floats, random: np.random.Generator) -> Floats:
        error = np.asarray(self.zero(time)) + random.normal(0, self.noise, len(time))
        reading: Floats = pressure * (1 + self.span_error) + error
        return reading


@dataclass(frozen=True, kw_only=True)
class SimulatedMain:
    pipe: Pipe
    flow: Signal
    roughness: Signal
    minor_loss: Signal = constant(0.0)
    temperature: Signal = seasonal_temperature
    delivery_pressure: Signal = constant(250e3)
    upstream: Transducer = Transducer()
    downstream: Transducer = Transducer()
    flow_noise: float = 0.004  # relative standard deviation

    def inlet_pressure(self, time: Floats) -> Floats:
        drop = self.pipe.pressure_drop(
            self.flow(time), self.roughness(time), self.temperature(time), self.minor_loss(time)
        )
        return np.asarray(drop + np.asarray(self.delivery_pressure(time)))

    def measure(self, time: Floats, seed: int = 0) -> Readings:
        """Return what this main's sensors read."""
        random = np.random.default_rng(seed)
        return Readings(
            time=time,
            flow=np.asarray(self.flow(time)) * (1 + random.normal(0, self.flow_noise, len(time))),
            upstream=self.upstream.read(time, self.inlet_pressure(time), random),
            downstream=self.downstream.read(time, np.asarray(self.delivery_pressure(time)), random),
            temperature=np.asarray(self.temperature(time)),
        )


def end_to_end(stretches: Sequence[SimulatedMain]) -> list[SimulatedMain]:
    """Return stretches joined in a line, each delivering at the next one's tap."""
    line = [stretches[-1]]
    for stretch in reversed(stretches[:-1]):
        below = line[0]
        line.insert(
            0, replace(stretch, delivery_pressure=below.inlet_pressure, downstream=below.upstream)
        )
    return line
