"""The benchmark's scores as Markdown tables. Each function returns a table and its verdict."""

from statistics import median

from tests.support.real_mains.chance import YEAR_DAYS
from tests.support.real_mains.plan import CONDITIONS, DUTIES
from tests.support.real_mains.scoring import in_time, is_narrow

HELD_OVERALL_SHARE, HELD_BY_KIND_SHARE = 0.93, 0.85  # The targets.
FALSE_ALERTS_A_CENTURY = 1  # The target.


def _table(title, headings, lines):
    rows = [headings, ["---"] * len(headings), *lines]
    return "\n".join([f"## {title}\n", *("| " + " | ".join(map(str, row)) + " |" for row in rows)])


def _share(flags):
    return f"{100 * sum(flags) / len(flags):.0f} % ({sum(flags)}/{len(flags)})" if flags else "-"


def _verdict(target, met):
    return target if met else f"{target}: MISSED"


def _having(rows, condition):
    return [row for row in rows if condition in row["conditions"]]


def _only(rows, *conditions):
    return [row for row in rows if set(row["conditions"]) == set(conditions)]


def years(rows):
    return sum(row["days"] for row in rows) / YEAR_DAYS


def coverage(rows):
    groups = {"all": rows, "healthy": _only(rows)} | {c: _having(rows, c) for c in CONDITIONS}
    groups |= {f"duty: {duty}": [row for row in rows if row["duty"] == duty] for duty in DUTIES}
    lines, all_met = [], True
    for name, group in groups.items():
        given = [row for row in group if row["answered"]]
        held = [[row[key] for row in given] for key in ("holds_roughness", "holds_cost")]
        widths = [row["half_width"] for row in given if row["half_width"] is not None]
        target = HELD_OVERALL_SHARE if name == "all" else HELD_BY_KIND_SHARE
        met = all(sum(flags) >= target * len(flags) for flags in held)
        all_met &= met
        width = f"{100 * median(widths):.1f} %" if widths else "-"
        shares = map(_share, ([row["answered"] for row in group], *held))
        if group:
            lines.append([name, len(group), *shares, width, _verdict(f"{100 * target:.0f} %", met)])
    headings = ["Kind", "Records", "Answered", "Hold roughness", "Hold cost"]
    headings += ["Median half-width of cost, of the bill", "Target"]
    return _table("Answers that hold the truth", headings, lines), all_met


def false_alerts(rows):
    """Over the threshold a cost alert is true, so those walls are also shown apart."""
    kinds, lines = ("cost", "growth", "step", "leak"), []
    names = {"under the threshold": ["clean"], "over it": ["rough"], "all": ["clean", "rough"]}
    for name, walls in names.items():
        group = [row for row in rows if row["wall"] in walls]
        raised = [kind for row in group for kind in row["false_alerts"]]
        found = [kind for kind in raised if kind in kinds]
        rate = 100 * len(found) / years(group) if group else 0.0
        target = _verdict("at most 1", rate <= FALSE_ALERTS_A_CENTURY)
        lines.append(
            [
                name,
                f"{years(group):.1f}",
                *map(found.count, kinds),
                len(found),
                f"{rate:.1f}",
            ]
        )
        lines[-1] += [target if name == "all" else "", _share([r["wall_growth"] for r in group])]
        lines[-1] += [raised.count("high week")]
    headings = ["Unchanged wall", "Years", "cost", "growth", "step", "leak"]
    headings += ["All", "In 100 years", "Target", "Records with `wall_growth`"]
    headings += ["Step alerts in a week of higher loss"]
    return _table("False pipe alerts", headings, lines), rate <= FALSE_ALERTS_A_CENTURY


def silence(rows):
    healthy, clock = _only(rows), _only(rows, "clock")
    groups = {
        "healthy": healthy,
        "only a clock": clock,
        **{f"only a clock, {duty}": [r for r in clock if r["duty"] == duty] for duty in DUTIES},
        "only a clock, runs under two readings": [
            r for r in clock if r["details"].get("short_runs")
        ],
        "any with a wrong clock": _having(rows, "clock"),
        "any with sound clocks": [row for row in rows if "clock" not in row["conditions"]],
    }
    lines = []
    for name, group in groups.items():
        narrow = [is_narrow(row) for row in group]
        target = _verdict("all", all(narrow)) if name in ("healthy", "only a clock") else ""
        lines.append([name, _share(narrow), target, _share([row["names_clock"] for row in group])])
    headings = ["Records", "Answered within ±20 % of the bill", "Target", "Speak of a clock"]
    return _table("Silence and clocks", headings, lines), all(map(is_narrow, healthy + clock))


def delays(rows):
    """The verdict is that of the healthy records. An alert that came early is in time."""
    names = {
        "cost": ("cost, after a growing wall's true crossing", "21 days"),
        "apparent": ("cost, after the crossing that the survey and meter show", ""),
        "rough": ("cost, on a wall that was rough from the start", "21 days"),
        "step": ("step of 12 % on a steady main", "4 days"),
    }
    lines, all_met = [], True
    for key, (name, target) in names.items():
        for which, group in (("healthy", _only(rows)), ("all", rows)):
            due = [row for row in group if key in row["delays"]]
            came = [row["delays"][key] for row in due if row["delays"][key] is not None]
            timely = [in_time(row, key) for row in due]
            all_met &= all(timely) or which == "all" or not target
            spread = [f"{of(came):.1f}" if came else "-" for of in (min, median, max)]
            verdict = target and _verdict(target, all(timely))
            lines.append([name, which, _share(timely), len(due) - len(came), *spread, verdict])
    headings = ["Alert", "Records", "In time", "Never", "Least days", "Median", "Most", "Target"]
    return _table("Delay of true alerts", headings, lines), all_met


def faults(rows):
    leaks, failed = _having(rows, "leak"), _having(rows, "failed_sensor")
    sound = [row for row in rows if "leak" not in row["conditions"]]
    saved = [row["books_saving"] for row in leaks]
    alerted = [row["alerted_while_failed"] for row in failed]
    leak_alerts = [any(alert["kind"] == "leak" for alert in row["alerts"]) for row in sound]
    lines = [
        ["leaks that are named", _share([row["names_leak"] for row in leaks]), ""],
        ["leaks with a saving booked", _share(saved), _verdict("none", not any(saved))],
        ["records with no leak and a `leak` alert", _share(leak_alerts), ""],
        ["failed sensors with a pipe alert", _share(alerted), _verdict("none", not any(alerted))],
    ]
    table = _table("Leaks and failed sensors", ["Records", "Share", "Target"], lines)
    return table, not any(saved + alerted)


TABLES = (coverage, false_alerts, silence, delays, faults)
