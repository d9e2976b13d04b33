import json
import os

import pytest

from pipedrift.files.export import clean_csv
from pipedrift.site.load import build_site
from pipedrift.text.assessment import describe
from pipedrift.text.printout import printout
from tests.support.command import pipedrift
from tests.support.truth import Main, after, result_of, simulate, steady

PIPE = ["--length", "2000 m", "--bore", "300 mm", "--material", "cast-iron", "--rise", "12.5 m"]
SEGMENT = {"id": "main", "length": "2000 m", "diameter": "300 mm", "material": "cast-iron"}
SITE = """
[tariff]
currency = "€"
price_per_kwh = 0.2

[[segment]]
id = "main"
length = "2000 m"
diameter = "300 mm"
rise = "12.5 m"
material = "cast-iron"

[segment.columns]
upstream_pressure = "PT1"
downstream_pressure = "PT2"
units = { pressure = "bar" }
date_order = "month-first"
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Three days of a main of 1 mm, as clean CSV and as a historian has them."""
    folder = tmp_path_factory.mktemp("analyze")
    clean = "".join(clean_csv(simulate(Main(roughness=steady(1e-3), days=3))))
    lines = ["Zeit;PT1;PT2;FT1;Water Temp (°C)"]
    for line in clean.splitlines()[1:]:
        time, p1, p2, flow, celsius = line.split(",")
        numbers = f"{float(p1) / 100};{float(p2) / 100};{float(flow) * 3.6};{celsius}"
        lines.append(f"{time[8:10]}/01/2026 {time[11:19]};{numbers.replace('.', ',')}")
    (folder / "clean.csv").write_text(clean)
    (folder / "scada.csv").write_text("\r\n".join(lines), encoding="cp1252")
    (folder / "north.toml").write_text(SITE, encoding="utf-16")
    return folder


def test_flags_are_enough_for_a_verdict(folder):
    result = pipedrift("analyze", "clean.csv", *PIPE, "--price-per-kwh=0.2", cwd=folder)
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith("main: Rougher than its baseline\n\nRoughness is ")
    assert float(result.stdout.split("Roughness is ")[1].split()[0]) == pytest.approx(1, rel=0.03)
    assert "a year (" in result.stdout
    assert "864 of 864 used, 2026-01-01 to 2026-01-03" in result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert '"flow (L/s)" in L/s' in result.stderr


def test_a_historians_export_gives_the_answer_of_the_clean_file(folder):
    common = ["analyze", "--config=north.toml", "--json"]
    piped = pipedrift(*common, "/dev/stdin", cwd=folder, input=(folder / "clean.csv").read_text())
    flags = ["--column", "flow=FT1", "--unit", "flow=m3/h", "--date-order", "day-first"]
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    mapped = pipedrift(*common, "scada.csv", *flags, cwd=folder, env=ascii_only)
    clean, scada = json.loads(piped.stdout), json.loads(mapped.stdout)
    assert clean["roughness_mm"]["value"] == pytest.approx(1, rel=0.05)
    for key in ("roughness_mm", "excess_cost_per_year", "readings", "end", "currency"):
        assert scada[key] == (clean[key] if key == "readings" else pytest.approx(clean[key]))


def test_an_unknown_is_an_answer(tmp_path):
    (tmp_path / "slow.csv").write_text("flow (L/s),head_loss (m)\n70,0.5\n90,0.8\n")
    result = pipedrift("analyze", tmp_path / "slow.csv", *PIPE)
    assert result.returncode == 0
    assert "The roughness is unknown" in result.stdout
    assert "smooth" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["clean.csv"], "describe the pipe, like --length"),
        (["absent.csv", *PIPE], "cannot read absent.csv"),
        (["clean.csv", *PIPE[:4]], "either --material or --baseline-roughness"),
        (["clean.csv", *PIPE, "--length=2000"], "--length: write a number and its unit"),
        (["clean.csv", "--config=north.toml", "--rise=1 m"], "set it in north.toml"),
        (["clean.csv", *PIPE, "--column=flwo=A"], 'did you mean "flow"'),
        (["clean.csv", *PIPE, "--unit=flow=gpm"], '--unit: "gpm" is ambiguous'),
        (["clean.csv", *PIPE, "--timezone=Mars"], '--timezone: "Mars" is not a time zone'),
        (["clean.csv", *PIPE, "--event=cleaned=May"], "like cleaned=2026-03-14"),
    ],
)
def test_a_mistake_names_its_fix(folder, arguments, message):
    result = pipedrift("analyze", *arguments, cwd=folder)
    assert (result.returncode, result.stdout) == (1, "")
    assert message in result.stderr


def test_a_cleaning_is_dated_and_priced(tmp_path):
    main = Main(roughness=after(30, 0.3e-3, before=1.5e-3), days=60, interval=900)
    (tmp_path / "a.csv").write_text("".join(clean_csv(simulate(main))))
    flags = ["--price-per-kwh=0.2", "--currency=EUR", "--event=cleaned=2026-01-31"]
    text = " ".join(pipedrift("analyze", tmp_path / "a.csv", *PIPE, *flags).stdout.split())
    assert "Steps 2026-01-31: friction changed by -" in text
    assert "It saves" in text
    assert "Logged 2026-01-31: cleaned" in text


def test_the_printout_follows_the_sites_units():
    site = build_site({"units": "us", "simulated": True, "segment": [SEGMENT]})
    (segment,) = site.segments
    result = result_of(simulate(Main(days=2, rise=0)), segment)
    text = printout(describe(result, site.units), segment, site)
    assert "6,561.68 ft long, 11.811 in bore" in text
    assert " psi (" in text
    assert "(simulated data)" in text
    assert " mm" not in text
