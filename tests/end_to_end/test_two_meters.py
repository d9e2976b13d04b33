"""Two nodes' records, from the journal to the gateway's verdict and an export's."""

import json
import time

import numpy as np
import tomlkit

from pipedrift.service.stored import up_to_date
from pipedrift.site.load import load_site
from pipedrift.storage.journal import Journal
from tests.support import long_main
from tests.support.command import pipedrift
from tests.support.journal import add_records
from tests.support.truth import DAY


def test_a_leak_between_two_meters_is_reported_and_not_priced(tmp_path):
    site_file = tmp_path / "site.toml"
    tables = {"tariff": {"price_per_kwh": 0.2}, "segment": long_main.TABLES[:1]}
    site_file.write_text(tomlkit.dumps(tables))
    site, line = load_site(site_file), long_main.Line()
    ends = np.arange(600, 10 * DAY, 600)
    day, start = (ends - 300) / DAY, (time.time() // DAY - 10) * DAY
    pressures, flow = line.pressures(day), line.flow(day)
    with Journal(site.storage.path) as journal:
        for node, metered in (("a", flow), ("b", flow - 0.02 * (day > 4))):
            rows = enumerate(zip(ends, pressures[node].tolist(), metered.tolist(), strict=True))
            records = [
                {"seq": seq, "t": int(start + end), "dt": 600, "p1": p1, "q": q}
                for seq, (end, p1, q) in rows
            ]
            add_records(journal, node, records)

    with up_to_date(site) as gateway:
        live = gateway.assessments.get("ab")
    (tmp_path / "ab.csv").write_text(pipedrift("export", cwd=tmp_path).stdout)
    from_export = json.loads(pipedrift("analyze", "ab.csv", "--json", cwd=tmp_path).stdout)

    assert (live.status, live.excess_cost_per_year) == ("unknown", None)
    assert "leak" in live.reason
    assert [alert.kind for alert in live.alerts] == ["sensor"]
    assert from_export == live.model_dump(mode="json")
