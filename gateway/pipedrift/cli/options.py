"""Options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

DEFAULT_CONFIG = Path("site.toml")

ConfigOption = Annotated[Path, typer.Option("--config", help="The site file.")]
SegmentOption = Annotated[
    str | None, typer.Option("--segment", help="The segment's id. Optional if there is only one.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]
