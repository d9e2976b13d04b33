"""A pipe described by flags, for an analysis without a site file."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

import typer

from pipedrift.api.subject import Subject, choose_subject
from pipedrift.cli.options import option
from pipedrift.site.load import DEFAULT_CONFIG

OptionalConfig = Annotated[
    Path | None,
    typer.Option(
        "--config",
        help=f"The site file, by default {DEFAULT_CONFIG}. Or describe the pipe with --length,"
        " --diameter and --material.",
    ),
]


@dataclass(frozen=True)
class PipeOptions:
    """Each flag is a key of the site file."""

    length: Annotated[str | None, option("LENGTH", 'Between the taps: "2000 m".')] = None
    diameter: Annotated[
        str | None, option("LENGTH", 'The bore: "300 mm".', "--diameter", "--bore")
    ] = None
    material: Annotated[str | None, option("NAME", "For the baseline: cast-iron.")] = None
    baseline_roughness: Annotated[str | None, option("LENGTH", "Instead of a material.")] = None
    rise: Annotated[str | None, option("LENGTH", "The far end above the first tap.")] = None
    outlet: Annotated[str | None, option("free|tank", "If there is one transducer.")] = None
    tank_depth: Annotated[str | None, option("LENGTH", "What a level of 100 % means.")] = None
    inlet_height: Annotated[str | None, option("LENGTH", "Above the tank's floor.")] = None
    pump_flow: Annotated[str | None, option("FLOW", 'While it runs: "21 L/s".')] = None
    wet_well_area: Annotated[str | None, option("AREA", 'With no meter: "4 m2".')] = None
    pump_control: Annotated[
        str | None, option("KIND", "fixed-speed, variable-speed or pressure-setpoint.")
    ] = None
    temperature: Annotated[str | None, option("DEGREES", "If the files have none.")] = None
    price_per_kwh: Annotated[float | None, option("PRICE", "To price the excess.")] = None
    currency: Annotated[str | None, option("NAME", "Of that price: EUR.")] = None

    @property
    def is_given(self) -> bool:
        return self != PipeOptions()

    def choose(self, config: Path | None, segment_id: str | None) -> Subject:
        """Return the segment that the flags describe, or else one from the site file."""
        given = {key: value for key, value in asdict(self).items() if value is not None}
        return choose_subject(config, segment_id, given)
