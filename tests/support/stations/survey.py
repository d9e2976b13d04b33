"""What the operator believes about the main, written as the site file's keys."""

from tests.support.real_mains.chance import pick
from tests.support.real_mains.instruments import RISE_LIMIT_M, RISE_LIMIT_SHARE, SURVEY_LIMIT_SHARE
from tests.support.stations.instruments import within

# These are 95 % limits, and all are chosen.
PUMP_FLOW_LIMIT_SHARE = 0.05  # A data sheet or a drop test.
WELL_AREA_LIMIT_SHARE = 0.05  # The pumps, pipes and benching take up some of a well.
INLET_LIMIT_M = 0.05  # It is read from a drawing.
TEMPERATURE_LIMIT_K = 2.0  # Nobody measures it, but the operator knows the season's.


class Survey:
    """`site` holds the keys, and `labels` the errors that went into them."""

    def __init__(self, instruments):
        self._main, plan, pipe = instruments.main, instruments.plan, instruments.main.pipe
        self._rng, self.labels = plan.stream("survey"), {"bore_errors": [], "length_errors": []}
        sections = [self._section(section) for section in pipe.sections]
        self.site = {"section": sections} if len(sections) > 1 else sections[0]
        rise_error = self._error("rise_error_m", min(RISE_LIMIT_SHARE * pipe.length, RISE_LIMIT_M))
        celsius = pipe.mean_celsius + self._error("temperature_error_k", TEMPERATURE_LIMIT_K)
        self.site["rise"] = f"{pipe.rise + rise_error:.2f} m"
        self.site["temperature"] = f"{celsius:.1f} degC"
        if plan.outlet != "tap":
            self.site["outlet"] = plan.outlet
        if instruments.level_in_per_cent:
            self.site["tank_depth"] = f"{self._main.ends.depth:g} m"
        if plan.kind == "tank_top":
            height = self._main.ends.inlet_height + self._error("inlet_error_m", INLET_LIMIT_M)
            self.site["inlet_height"] = f"{height:.2f} m"
        if "wet_well_level" in plan.columns:
            area = self._main.ends.area * (1 + self._error("area_error", WELL_AREA_LIMIT_SHARE))
            self.site["wet_well_area"] = f"{area:.3f} m2"
        if plan.states_pump_flow:
            self.site["pump_flow"] = f"{1e3 * self._pump_flow():.2f} L/s"

    def _error(self, label, limit):
        self.labels[label] = within(self._rng, limit)
        return self.labels[label]

    def _section(self, section):
        length_error, bore_error = (within(self._rng, SURVEY_LIMIT_SHARE) for _ in range(2))
        self.labels["length_errors"].append(length_error)
        self.labels["bore_errors"].append(bore_error)
        keys = {
            "length": f"{section.length * (1 + length_error):.1f} m",
            "diameter": f"{1e3 * section.diameter * (1 + bore_error):.2f} mm",
        }
        baselines = (
            {"material": section.material},
            {"baseline_roughness": f"{1e3 * section.baseline:g} mm"},
        )
        return (
            keys
            | baselines[self._rng.integers(len(baselines))]
            | {"minor_loss": section.fittings_k}
        )

    def _pump_flow(self):
        """Return the duty on the clean main, as a designer gives it, or today's from a test."""
        duties = {"clean": self._main.pump.clean_flow, "today": self._main.pipe.working_flow}
        basis = self.labels["pump_flow_basis"] = pick(self._rng, tuple(duties))
        return duties[basis] * (1 + self._error("pump_flow_error", PUMP_FLOW_LIMIT_SHARE))
