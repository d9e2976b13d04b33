import typer

from pipedrift.cli.file_options import FileOptions, FilesArgument
from pipedrift.cli.option_groups import with_options
from pipedrift.cli.options import DEFAULT_CONFIG, ConfigOption, SegmentOption
from pipedrift.site.load import load_site
from pipedrift.storage.journal import Journal

app = typer.Typer()


@app.command("import")
@with_options
def import_files(
    files: FilesArgument,
    config: ConfigOption = DEFAULT_CONFIG,
    segment: SegmentOption = None,
    *,
    layout: FileOptions,
) -> None:
    """Add readings from files to a segment's history. Safe to repeat, and while serving."""
    site = load_site(config)
    chosen = site.choose_segment(segment)
    readings = layout.read(files, site, chosen, need_zone=True)
    with Journal(site.storage.path) as journal:
        added, replaced, unchanged = journal.imports.add(chosen.id, readings)
    print(
        f"{chosen.id}: {added:,} readings added, {replaced:,} replaced,"
        f" {unchanged:,} already there."
    )
