import re
from pathlib import Path

import pytest

from tests.support.business_cases import text_of
from tests.support.command import pipedrift

FOSTER = Path(__file__).parents[2] / "examples/foster"
PIPE = ("--length", "2000 m", "--diameter", "300 mm", "--baseline-roughness", "0.1 mm")


def titles(report):
    return re.findall(r"<h1>(.*?)</h1>", report)


def test_the_fleet_has_a_page_for_each_main_that_needs_work(site_file):
    report = pipedrift("report", "--config", site_file).stdout
    assert titles(report) == ["All mains", "rough"]
    assert "Work may pay on rough" in report


def test_a_long_main_is_found_by_any_of_its_segments(site_file, tmp_path):
    result = pipedrift("report", "--config", site_file, "--main", "cd", "--output", tmp_path / "r")
    report = (tmp_path / "r").read_text("utf-8")
    assert (result.stdout, titles(report)) == ("", ["ab to cd", "bc"])
    assert "Get a price for cleaning bc" in report


def test_a_file_gives_the_recommendation_that_the_gateway_gives(site_file, client, tmp_path):
    file = tmp_path / "rough.csv"
    file.write_text(client.get("/api/segments/rough/readings.csv").text)
    report = pipedrift("report", file, "--config", site_file, "--segment", "rough").stdout
    stored = client.get("/segments/rough/report").text
    assert text_of(report, "verdict-rough") == text_of(stored, "verdict-rough")
    assert "from rough.csv" in report


@pytest.mark.parametrize("name", ["scada.csv", "case.pdf"])
def test_a_report_is_not_written_over_another_kind_of_file(tmp_path, name):
    (tmp_path / name).write_text("kept")
    result = pipedrift("report", FOSTER / "15-inch.csv", *PIPE, "--output", tmp_path / name)
    assert "the report is HTML" in result.stderr
    assert (tmp_path / name).read_text() == "kept"


def test_a_field_test_has_curves_and_no_trend():
    config = ("--config", FOSTER / "site.toml", "--segment", "15-inch")
    report = pipedrift("report", FOSTER / "15-inch.csv", *config).stdout
    assert "<h2>Head loss against flow" in report
    assert "<h2>Roughness over time" not in report


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("--main", "rough"), "shares no tap"), (PIPE, "name the files too")],
)
def test_a_mistake_writes_nothing(site_file, tmp_path, arguments, message):
    result = pipedrift("report", "--config", site_file, "--output", tmp_path / "r", *arguments)
    assert result.returncode == 1
    assert message in result.stderr
    assert not (tmp_path / "r").exists()


@pytest.mark.parametrize("name", ["short", "waiting", "gravity"])
def test_the_dashboard_downloads_a_report_in_any_state(client, name):
    answer = client.get(f"/segments/{name}/report")
    assert answer.headers["content-disposition"] == f'attachment; filename="pipedrift-{name}.html"'
    assert titles(answer.text) == [name]
