"""What the analysis can say, as codes with their numbers. ``pipedrift.text`` has the sentences."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Generic, Literal, TypeVar

AlertKind = Literal["cost", "growth", "step", "leak", "sensor", "silent"]
Cause = Literal[
    "wall_growth", "sudden_loss", "air", "sensor_drift", "cleaning", "leak", "undetermined"
]

Code = TypeVar("Code", bound=Enum)


@dataclass(frozen=True)
class Statement(Generic[Code]):
    """A code, and the values that go with it. Each value's name gives its unit."""

    code: Code
    values: Mapping[str, Any] = field(default_factory=dict)


class Diagnosis(Enum):
    """What the readings point to. Each has an explanation and a next step."""

    # What a change looks like.
    WALL_GROWTH = auto()
    ROUGH_WALL = auto()
    GROWTH_OR_DRIFT = auto()
    AIR = auto()
    SUDDEN_LOSS = auto()
    SUDDEN_LOSS_OR_AIR = auto()
    PIPE_OR_SENSOR = auto()
    CLEANING = auto()
    LEAK = auto()
    LEAK_OR_SENSOR = auto()
    GRADUAL_FALL = auto()
    AIR_RELEASED = auto()
    EXCURSION = auto()
    RETURN = auto()
    SENSOR_DRIFT = auto()
    DRIFT_OR_AIR = auto()
    SENSOR_FAILED = auto()
    TRANSDUCER_JUMPED = auto()
    TRANSDUCER_WRONGLY_SCALED = auto()
    DROP_JUMPED = auto()
    FLOW_JUMPED = auto()
    SHARED_TAP_DRIFT = auto()
    SHARED_TAP_ZERO_DRIFT = auto()
    SHARED_TAP_AT_FAULT = auto()
    # Why the roughness is unknown.
    NO_READINGS_YET = auto()
    NO_USABLE_READINGS = auto()
    METERS_DISAGREE = auto()
    TAPS_DISAGREE_AT_REST = auto()
    TAPS_SWAPPED = auto()
    DROP_IGNORES_FLOW = auto()
    BELOW_SMOOTH = auto()
    TOO_LITTLE_LOSS = auto()
    TOO_LITTLE_LOSS_FOR_ONE = auto()
    TOO_MUCH_LOSS = auto()
    FLOW_TOO_LOW_FOR_LOSS = auto()
    RISE_OR_TRANSDUCER = auto()
    AVERAGES_BEYOND_PUMP_FLOW = auto()
    MAIN_DRAINS = auto()
    AVERAGED_CYCLES = auto()
    AVERAGED_OVER_HOURS = auto()
    AVERAGED_AND_DRAINS = auto()
    TOO_FEW_READINGS = auto()
    MISSING_SIGN = auto()
    STOPS_INTERPOLATED = auto()
    MISFIT_COMPRESSION = auto()
    MISFIT_LOOP = auto()
    MISFIT_STRAIGHT_LINE = auto()
    MISFIT_LINE_PRESSURE = auto()
    MISFIT_UNEXPLAINED = auto()

    @property
    def cause(self) -> Cause:
        """The coarser class that programs are given, which stays the same between releases."""
        return _CAUSES.get(self, "undetermined")


_CAUSES: dict[Diagnosis, Cause] = {
    Diagnosis.WALL_GROWTH: "wall_growth",
    Diagnosis.ROUGH_WALL: "wall_growth",
    Diagnosis.AIR: "air",
    Diagnosis.SUDDEN_LOSS: "sudden_loss",
    Diagnosis.SUDDEN_LOSS_OR_AIR: "sudden_loss",
    Diagnosis.CLEANING: "cleaning",
    Diagnosis.LEAK: "leak",
    Diagnosis.LEAK_OR_SENSOR: "leak",
    Diagnosis.GRADUAL_FALL: "leak",
    Diagnosis.AIR_RELEASED: "air",
    Diagnosis.TRANSDUCER_JUMPED: "sensor_drift",
    Diagnosis.SENSOR_DRIFT: "sensor_drift",
    Diagnosis.SHARED_TAP_DRIFT: "sensor_drift",
    Diagnosis.SHARED_TAP_ZERO_DRIFT: "sensor_drift",
    Diagnosis.SHARED_TAP_AT_FAULT: "sensor_drift",
}

Finding = Statement[Diagnosis]


class Trigger(Enum):
    """What raised an alert."""

    COST = auto()
    LOST_CAPACITY = auto()
    GROWTH = auto()
    STEP = auto()
    LEAK = auto()
    SENSOR_JUMPED = auto()
    READINGS_FAILED = auto()
    CHANNEL_FROZEN = auto()
    OFFSET_MOVED = auto()
    READINGS_CONTRADICT = auto()
    SHARED_TAP_DRIFT = auto()


class Note(Enum):
    """What a reader should know before relying on the figures."""

    BEYOND_MOODY_CHART = auto()
    FIT_BELOW_SMOOTH = auto()
    OFFSET_NOT_SEPARATED = auto()
    LARGE_OFFSET = auto()
    REST_IN_DOUBT = auto()
    BASELINE_PENDING = auto()
    TEMPERATURE_ASSUMED = auto()
    READINGS_OLD = auto()
    READINGS_HOURS_APART = auto()
    SHORT_DUTY = auto()
    CHANNEL_CONSTANT = auto()
    CLEANING_WITHOUT_EFFECT = auto()
    GROWTH_LEVELLING_OFF = auto()
    GROWTH_FROM_EARLIER_CYCLES = auto()
    GROWTH_IS_RECENT = auto()
    CLOCK_IS_OUT = auto()
    CLOCK_WAS_OUT = auto()
    METER_ZERO = auto()
    UNSIGNED_FLOW = auto()
    REVERSE_FLOW = auto()
    MAIN_DRAINS = auto()
    SOME_AVERAGES = auto()
    AVERAGES_USED = auto()
    PUMP_FLOW_EXCEEDED = auto()
    PUMP_FLOW_MAY_HAVE_FALLEN = auto()
    FLOW_FROM_RUN_TIME = auto()
    OFF_PUMP_CURVE = auto()
    FLOW_FROM_WET_WELL = auto()
    PRESSURES_HELD = auto()
    DAILY_CYCLE = auto()
    WANDERS = auto()


class Assumption(Enum):
    """What the energy and the money rest on."""

    EQUAL_HEAD = auto()
    PUMP_CURVE = auto()
    EQUAL_FLOW = auto()
    EQUAL_FLOW_OFF_CURVE = auto()
    RECENT_DUTY = auto()
    TESTED_FLOWS = auto()
    EXACT_EFFICIENCY_AND_TARIFF = auto()
    NO_PRICE = auto()
    ORDINARY_PUMP = auto()
    VARIABLE_SPEED = auto()
    SETPOINT = auto()
    NO_EFFICIENCY_CURVE = auto()
    YEARS_DUTY = auto()
    YEARS_SEASONS = auto()
    FOULS_AGAIN = auto()
    STAYS_CLEAN = auto()
    DISCOUNTED = auto()
    UNDISCOUNTED = auto()


class BaselineSource(Enum):
    """Where the clean pipe's roughness comes from."""

    STATED = auto()
    MATERIAL = auto()
    PERIOD = auto()


class Obstacle(Enum):
    """What would stop a proposed site from working."""

    PULSES_TOO_SLOW = auto()
    PULSES_TOO_FAST = auto()
    BEYOND_RANGE = auto()
    TOO_UNCERTAIN = auto()
