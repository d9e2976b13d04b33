from dataclasses import asdict, dataclass
from datetime import date
from typing import Annotated

import typer
from pydantic import ValidationError

from pipedrift.api.mistakes import settings_error
from pipedrift.cli.option_groups import with_options
from pipedrift.cli.options import JsonOption, SegmentOption, option
from pipedrift.cli.pipe_options import OptionalConfig, PipeOptions
from pipedrift.planning.proposal import Proposal

app = typer.Typer()


@dataclass(frozen=True)
class _ProposalOptions:
    flow: Annotated[
        list[str] | None,
        option("FLOW", 'Like "70 L/s". Twice: the least and the most. Else the pump\'s flow.'),
    ] = None
    hours_a_day: Annotated[
        float | None, option("HOURS", "With water flowing; else 24, or 8 if a pump cycles.")
    ] = None
    wet_well_band: Annotated[
        str | None, option("LENGTH", 'From the pump\'s stop level to its start; else "1 m".')
    ] = None
    pressure_swing: Annotated[
        str | None, option("PRESSURE", 'Of the line, from least to most flow; else "1 bar".')
    ] = None
    transducer_range: Annotated[str | None, option("PRESSURE", 'Else "10 bar".')] = None
    transducer_accuracy: Annotated[
        str | None, option("PERCENT", 'Of range, drift included; else "0.5 %".')
    ] = None
    differential: Annotated[
        bool, typer.Option("--differential", help="One differential transmitter.")
    ] = False
    pulse: Annotated[str | None, option("VOLUME", 'The meter\'s pulse weight: "100 L".')] = None
    meter_accuracy: Annotated[str | None, option("PERCENT", 'Else "2 %".')] = None
    bore_accuracy: Annotated[str | None, option("PERCENT", 'Else "1 %".')] = None
    roughness: Annotated[str | None, option("LENGTH", "Expected today; else the baseline.")] = None
    age: Annotated[float | None, option("YEARS", "To project C and cost.")] = None
    water_group: Annotated[int | None, option("1-5", "1 barely corrodes, 5 very strongly.")] = None


@app.command()
@with_options
def plan(
    config: OptionalConfig = None,
    segment: SegmentOption = None,
    as_json: JsonOption = False,
    *,
    pipe: PipeOptions,
    options: _ProposalOptions,
) -> None:
    """Find out whether a site is worth instrumenting, and what it could detect."""
    # These are slow to import, and `--help` loads every command.
    from pipedrift.cli.plan_printout import plan_printout
    from pipedrift.planning.plan import make_plan

    site, chosen, _ = pipe.choose(config, segment)
    try:
        proposal = Proposal(**{k: v for k, v in asdict(options).items() if v is not None})
    except ValidationError as error:
        raise settings_error(error) from None
    units = "metric" if as_json else site.units
    result = make_plan(chosen, proposal, site.tariff, date.today().year, units)
    print(result.model_dump_json(indent=2) if as_json else plan_printout(result, site))
