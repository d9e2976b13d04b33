"""A pipe described by flags, for an analysis without a site file."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from pipedrift.cli.file_options import flag_error
from pipedrift.cli.options import DEFAULT_CONFIG
from pipedrift.errors import UserError
from pipedrift.site.load import load_site
from pipedrift.site.model import Site
from pipedrift.site.segment import Segment
from pipedrift.site.tariff import Tariff

OptionalConfig = Annotated[
    Path | None,
    typer.Option(
        "--config",
        help=f"The site file, by default {DEFAULT_CONFIG}. Or describe the pipe with --length,"
        " --diameter and --material.",
    ),
]

_EXAMPLE = '--length "2000 m" --diameter "300 mm" --material cast-iron'


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


@dataclass(frozen=True)
class PipeOptions:
    length: Annotated[str | None, _option("LENGTH", 'Between the taps: "2000 m".')] = None
    diameter: Annotated[
        str | None, _option("LENGTH", 'The bore: "300 mm".', "--diameter", "--bore")
    ] = None
    material: Annotated[str | None, _option("NAME", "For the baseline: cast-iron.")] = None
    baseline_roughness: Annotated[str | None, _option("LENGTH", "Instead of a material.")] = None
    rise: Annotated[str | None, _option("LENGTH", "Downstream tap above upstream.")] = None
    temperature: Annotated[str | None, _option("DEGREES", "If the files have none.")] = None
    price_per_kwh: Annotated[float | None, _option("PRICE", "To price the excess.")] = None
    currency: Annotated[str | None, _option("NAME", "Of that price: EUR.")] = None

    @property
    def is_given(self) -> bool:
        return self != PipeOptions()

    def choose(self, config: Path | None, segment_id: str | None) -> tuple[Site, Segment]:
        """Return the site and the segment, from the flags or else from the site file."""
        given = {key: value for key, value in asdict(self).items() if value is not None}
        if not given:
            if config is None and not DEFAULT_CONFIG.exists():
                raise UserError(f"describe the pipe, like {_EXAMPLE}, or give --config site.toml")
            site = load_site(config or DEFAULT_CONFIG)
            return site, site.choose_segment(segment_id)
        if config is not None:
            flag = next(iter(given)).replace("_", "-")
            raise UserError(f"--{flag} is for use without --config: set it in {config} instead")
        if not (self.length and self.diameter) or bool(self.material) == bool(
            self.baseline_roughness
        ):
            raise UserError(
                "without a site file, give --length, --diameter, and either --material or"
                f" --baseline-roughness, like {_EXAMPLE}"
            )
        prices = {key: given.pop(key) for key in ("price_per_kwh", "currency") if key in given}
        try:
            segment = Segment.model_validate({"id": segment_id or "main", **given})
            return Site(segment=(segment,), tariff=Tariff.model_validate(prices)), segment
        except ValidationError as error:
            raise flag_error(error, {"id": "segment"}) from None
