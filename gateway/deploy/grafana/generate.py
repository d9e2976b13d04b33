"""Writes the dashboards beside this file: python gateway/deploy/grafana/generate.py"""

import json
from pathlib import Path
from typing import Any

Json = dict[str, Any]

_SOURCE = {"type": "influxdb", "uid": "pipedrift"}
_COLUMNS = 24
_SEGMENT = '"segment" =~ /^$segment$/'
_ROLES = ("upstream_node", "downstream_node", "flow_node")
_MAIN_LINK = {"title": "Open", "url": "/d/pipedrift-main?var-segment=${__value.raw}"}


def _newest(fields: dict[str, str], group: str, where: str = "$timeFilter") -> str:
    """Select from each group's newest revision, keyed by the column's name in the panel.

    Every point has a status, so a figure that a revision withdrew is empty and not an older one.
    """
    columns = ", ".join(f'"{field}" AS "{name}"' for name, field in fields.items())
    select = f'SELECT last("status") AS "Status", {columns}'
    return f'{select} FROM "estimate" WHERE {where} GROUP BY {group}'


def _with_range(field: str) -> dict[str, str]:
    return {"Value": field, "Low": f"{field}_low", "High": f"{field}_high"}


def _each(function: str, fields: dict[str, str]) -> str:
    return ", ".join(f'{function}("{name}") AS "{name}"' for name in fields)


def _total(field: str, group: str = "") -> str:
    fields = _with_range(field)
    inner = _newest(
        fields | {"counted": "counted"}, f'{group}, "segment"' if group else '"segment"'
    )
    outer = f" AND $timeFilter GROUP BY {group} fill(null)" if group else ""
    return f'SELECT {_each("sum", fields)} FROM ({inner}) WHERE "counted" = true{outer}'


def _of_segment(field: str, group: str) -> str:
    fields = _with_range(field)
    inner = _newest(fields, group, f"{_SEGMENT} AND $timeFilter")
    select = f"SELECT {_each('mean', fields)}"
    return f"{select} FROM ({inner}) WHERE $timeFilter GROUP BY {group} fill(null)"


def _readings(columns: str, *roles: str) -> str:
    nodes = " OR ".join(f'"node" =~ /^${role}$/' for role in roles)
    return (
        f'SELECT {columns} FROM "reading" WHERE ({nodes}) AND $timeFilter'
        ' GROUP BY time($__interval), "node" fill(null)'
    )


def _panel(kind: str, title: str, query: str, size: tuple[int, int], **settings: Any) -> Json:
    target = {
        "refId": "A",
        "datasource": _SOURCE,
        "rawQuery": True,
        "query": query,
        "resultFormat": "table" if kind == "table" else "time_series",
        "alias": settings.pop("alias", "$col"),
    }
    place = {"w": size[0], "h": size[1]}
    return {"type": kind, "title": title, "datasource": _SOURCE, "gridPos": place} | {
        "targets": [target],
        **settings,
    }


def _override(name: str, **properties: Any) -> Json:
    settings = [{"id": key.replace("_", ".", 1), "value": v} for key, v in properties.items()]
    return {"matcher": {"id": "byName", "options": name}, "properties": settings}


def _stat(title: str, query: str, unit: str, width: int) -> Json:
    options = {
        "colorMode": "none",
        "graphMode": "none",
        "reduceOptions": {"calcs": ["lastNotNull"]},
    }
    config = {"defaults": {"unit": unit, "noValue": "unknown"}, "overrides": []}
    return _panel("stat", title, query, (width, 4), options=options, fieldConfig=config)


def _band(title: str, query: str, unit: str, width: int = 12) -> Json:
    defaults = {"unit": unit, "color": {"mode": "fixed", "fixedColor": "blue"}}
    edge = {"custom_lineWidth": 0, "custom_showPoints": "never"}
    overrides = [
        _override("High", custom_fillBelowTo="Low", custom_fillOpacity=15, **edge),
        _override("Low", **edge),
    ]
    config = {"defaults": defaults, "overrides": overrides}
    return _panel(
        "timeseries", f"{title}, with its 95 % range", query, (width, 9), fieldConfig=config
    )


def _recent(title: str, query: str, unit: str) -> Json:
    # Gaps of over an hour show; shorter ones are only a node that reports less often than this.
    config = {"defaults": {"unit": unit, "custom": {"spanNulls": 3_600_000}}, "overrides": []}
    settings = {"alias": "$tag_node $col", "timeFrom": "3d", "interval": "1m"}
    return _panel("timeseries", title, query, (8, 8), fieldConfig=config, **settings)


def _table(title: str, query: str, height: int, **settings: Any) -> Json:
    return _panel("table", title, query, (_COLUMNS, height), **settings)


def _variable(name: str, query: str, hidden: bool) -> Json:
    shown = {"hide": 2 if hidden else 0, "refresh": 2, "sort": 1}  # refreshed with the time range
    return {"name": name, "type": "query", "datasource": _SOURCE, "query": query, **shown}


def _dashboard(name: str, start: str, panels: list[Json], variables: list[Json]) -> Json:
    x = y = 0
    for number, panel in enumerate(panels, start=1):
        place = panel["gridPos"]
        panel["id"], place["x"], place["y"] = number, x, y
        x = (x + place["w"]) % _COLUMNS
        y += 0 if x else place["h"]
    return {
        "uid": f"pipedrift-{name}",
        "title": f"pipedrift {name}",
        "tags": ["pipedrift"],
        "schemaVersion": 39,
        "refresh": "5m",
        "time": {"from": start, "to": "now"},
        "links": [{"type": "dashboards", "tags": ["pipedrift"]}],
        "templating": {"list": variables},
        "panels": panels,
    }


def _fleet() -> Json:
    columns = {
        "Name": "name",
        "Excess cost a year": "excess_cost_per_year",
        "Cost low": "excess_cost_per_year_low",
        "Cost high": "excess_cost_per_year_high",
        "Roughness": "roughness_mm",
        "Roughness low": "roughness_mm_low",
        "Roughness high": "roughness_mm_high",
        "Open alerts": "alerts",
    }
    overrides = [_override(name, unit="suffix: mm") for name in columns if "Roughness" in name]
    overrides.append(_override("segment", links=[_MAIN_LINK]))
    mains = _table(
        "Mains by excess cost",
        _newest(columns, '"segment"'),
        12,
        options={"sortBy": [{"displayName": "Excess cost a year", "desc": True}]},
        fieldConfig={"defaults": {}, "overrides": overrides},
    )
    cost = "excess_cost_per_year"
    panels = [
        _stat("Excess cost a year, all mains", _total(cost), "locale", 12),
        _stat("Excess energy a year, all mains", _total("excess_kwh_per_year"), "kwatth", 12),
        mains,
        _band("Excess cost a year of the mains reporting", _total(cost, "time(1d)"), "locale", 24),
        _table(
            "Each node's last reading",
            'SELECT last("seq") AS "Record" FROM "reading" WHERE $timeFilter GROUP BY "node"',
            8,
            options={"sortBy": [{"displayName": "Time"}]},
        ),
    ]
    return _dashboard("fleet", "now-90d", panels, [])


def _main() -> Json:
    now, daily = '"segment"', "time(1d)"
    pressures = ", ".join(f'mean("{p}") / 1000 AS "{p}"' for p in ("p1", "p2", "dp"))
    panels = [
        _stat("Roughness", _of_segment("roughness_mm", now), "suffix: mm", 8),
        _stat("Growth a year", _of_segment("growth_mm_per_year", now), "suffix: mm", 8),
        _stat("Excess cost a year", _of_segment("excess_cost_per_year", now), "locale", 8),
        _band("Roughness", _of_segment("roughness_mm", daily), "suffix: mm"),
        _band("Excess cost a year", _of_segment("excess_cost_per_year", daily), "locale"),
        _band("Accumulated excess cost", _of_segment("accumulated_cost", daily), "locale"),
        _band("Transducer offset", _of_segment("offset_kpa", daily), "suffix: kPa"),
        _recent("Pressure", _readings(pressures, *_ROLES[:2]), "suffix: kPa"),
        _recent("Flow", _readings('mean("flow") * 1000 AS "flow"', "flow_node"), "suffix: L/s"),
        _recent("Water", _readings('mean("temperature") AS "temperature"', *_ROLES), "celsius"),
    ]
    variables = [
        _variable("segment", 'SHOW TAG VALUES FROM "estimate" WITH KEY = "segment"', False)
    ]
    variables += [
        _variable(role, f'SELECT last("{role}") FROM "estimate" WHERE {_SEGMENT}', True)
        for role in _ROLES
    ]
    return _dashboard("main", "now-1y", panels, variables)


def dashboards() -> dict[str, str]:
    """Return each file's name and text."""
    both = {"fleet.json": _fleet(), "main.json": _main()}
    return {name: json.dumps(dashboard, indent=2) + "\n" for name, dashboard in both.items()}


if __name__ == "__main__":
    for name, text in dashboards().items():
        (Path(__file__).parent / "dashboards" / name).write_text(text)
