import sys
from typing import Annotated

import typer

from pipedrift.analysis.assess import assess
from pipedrift.cli.file_options import FileOptions, FilesArgument
from pipedrift.cli.option_groups import with_options
from pipedrift.cli.options import JsonOption, SegmentOption
from pipedrift.cli.pipe_options import OptionalConfig, PipeOptions
from pipedrift.cli.printout import printout
from pipedrift.files.logbook import logged_events

app = typer.Typer()

EventOption = Annotated[
    list[str] | None,
    typer.Option(metavar="KIND=DATE", help="Work on the main: cleaned=2026-03-14. May repeat."),
]


@app.command()
@with_options
def analyze(
    files: FilesArgument,
    config: OptionalConfig = None,
    segment: SegmentOption = None,
    event: EventOption = None,
    as_json: JsonOption = False,
    *,
    pipe: PipeOptions,
    layout: FileOptions,
) -> None:
    """Assess a main from files of pressure and flow: its roughness, growth and cost."""
    site, chosen = pipe.choose(config, segment)
    events = logged_events(site, chosen, event or [], use_journal=not pipe.is_given)
    readings = layout.read(files, site, chosen)
    result = assess(readings, chosen, site.tariff, site.timezone, events)
    print(file=sys.stderr)
    if as_json:
        typer.echo(result.model_dump_json(indent=2).encode())  # UTF-8, whatever the locale
    else:
        print(printout(result, chosen, site))
