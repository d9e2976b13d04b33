"""Simulated readings: a main's true signals over time, as imperfect sensors report them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from pipedrift.readings import Floats, Readings
from pipedrift.simulation.pipe import Pipe
from pipedrift.units import DAY_S

_YEAR_S = 365.25 * DAY_S  # with leap years

Signal = Callable[[Floats], ArrayLike]  # of Unix time


def constant(value: float) -> Signal:
    return lambda time: np.full(len(time), value)


def ramp(value: float, at: float, per_year: float) -> Signal:
    """Return a straight line that has ``value`` at the Unix time ``at``."""
    return lambda time: value + per_year * (time - at) / _YEAR_S


def daily_demand(mean: float, swing: float = 0.45) -> Signal:
    """Return a flow with morning and evening peaks and a trough at night."""

    def flow(time: Floats) -> Floats:
        phase = 2 * np.pi * time / DAY_S
        return mean * (1 + swing * (0.75 * np.sin(phase - 2.0) + 0.45 * np.sin(2 * phase - 2.9)))

    return flow


def on_and_off(flow: float, period: float, share_on: float) -> Signal:
    """Return the flow of a fixed-speed pump that runs for ``share_on`` of each ``period`` in s."""
    return lambda time: np.where(time % period < share_on * period, flow, 0.0)


def seasonal_temperature(time: Floats) -> Floats:
    """Return water that goes from 5 °C in February to 21 °C in August."""
    return np.asarray(13 - 8 * np.cos(2 * np.pi * (time - 40 * DAY_S) / _YEAR_S))


@dataclass(frozen=True)
class SimulatedTransducer:
    """The errors of a simulated pressure sensor."""

    zero: Signal = constant(0.0)  # Pa, added to every reading
    span_error: float = 0.0  # as a fraction of the pressure
    noise: float = 120.0  # Pa, standard deviation

    def read(self, time: Floats, pressure: Floats, random: np.random.Generator) -> Floats:
        error = np.asarray(self.zero(time)) + random.normal(0, self.noise, len(time))
        reading: Floats = pressure * (1 + self.span_error) + error
        return reading


@dataclass(frozen=True, kw_only=True)
class SimulatedMain:
    """One segment's true signals in SI units, and the sensors that measure them."""

    pipe: Pipe
    flow: Signal
    roughness: Signal
    minor_loss: Signal = constant(0.0)
    temperature: Signal = seasonal_temperature
    delivery_pressure: Signal = constant(250e3)
    upstream: SimulatedTransducer = SimulatedTransducer()
    downstream: SimulatedTransducer | None = SimulatedTransducer()  # None at an outfall or a tank
    has_thermometer: bool = True
    flow_noise: float = 0.004  # relative standard deviation

    def inlet_pressure(self, time: Floats) -> Floats:
        drop = self.pipe.pressure_drop(
            self.flow(time), self.roughness(time), self.temperature(time), self.minor_loss(time)
        )
        return np.asarray(drop + np.asarray(self.delivery_pressure(time)))

    def measure(self, time: Floats, seed: int = 0) -> Readings:
        """Return what this main's sensors read."""
        random, delivery = np.random.default_rng(seed), np.asarray(self.delivery_pressure(time))
        return Readings(
            time=time,
            flow=np.asarray(self.flow(time)) * (1 + random.normal(0, self.flow_noise, len(time))),
            upstream=self.upstream.read(time, self.inlet_pressure(time), random),
            downstream=self.downstream.read(time, delivery, random) if self.downstream else None,
            temperature=np.asarray(self.temperature(time)) if self.has_thermometer else None,
        )


def means_of(readings: Readings, count: int) -> Readings:
    """Return the means of each ``count`` evenly spaced readings, as a historian keeps them."""
    whole = readings[: len(readings) // count * count]
    means = {
        field.name: column.reshape(-1, count).mean(axis=1)
        for field in fields(whole)
        if (column := getattr(whole, field.name)) is not None
    }
    assert whole.time is not None
    duration = np.full(len(whole) // count, count * (whole.time[1] - whole.time[0]))
    return Readings(**means | {"time": means["time"] + duration / 2, "duration": duration})


def end_to_end(segments: Sequence[SimulatedMain]) -> list[SimulatedMain]:
    """Join segments into a long main: each one's downstream tap is the next one's upstream tap."""
    line = [segments[-1]]
    for segment in reversed(segments[:-1]):
        below = line[0]
        line.insert(
            0, replace(segment, delivery_pressure=below.inlet_pressure, downstream=below.upstream)
        )
    return line
