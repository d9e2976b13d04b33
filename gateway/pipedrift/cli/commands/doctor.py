import typer

from pipedrift.cli.options import DEFAULT_CONFIG, ConfigOption
from pipedrift.doctor.checkup import check_site
from pipedrift.findings import print_findings

app = typer.Typer()


@app.command()
def doctor(config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Check each link from the nodes to the notices, and say how to mend it."""
    if not print_findings(check_site(config)):
        raise typer.Exit(1)
