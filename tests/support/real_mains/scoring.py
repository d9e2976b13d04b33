"""One record's score: what `pipedrift.analyze` answered, beside the truth."""

import re
import time
from datetime import datetime

import pipedrift
from tests.support.real_mains.chance import DAY_S
from tests.support.real_mains.record import make_record

PIPE_ALERTS = ("cost", "growth", "step")
UNSTEADY = {"wander", "excursion", "gaps"}
COST_DELAY_DAYS, STEP_DELAY_DAYS = 21, 4  # The targets.
WIDEST_SHARE = 0.2  # The target for half of the cost's range, as a share of the friction bill.
EXCURSION_ECHO_DAYS = 7  # A step may be confirmed this long after it, by docs/assessment.md.
STEP_FOUND_DAYS = 28  # A step alert later than this is taken to be of something else. Chosen.
ROUNDING = 1e-9  # Allowed at the ends of an interval, in its own unit.


def _speaks_of(word, things):
    """Say whether any of these sentences, or the text in any of these dicts, has the word."""
    texts = [
        t for thing in things for t in (thing.values() if isinstance(thing, dict) else [thing])
    ]
    return any(isinstance(text, str) and re.search(word, text, re.IGNORECASE) for text in texts)


def _holds(estimate, true):
    return bool(estimate and estimate["low"] - ROUNDING <= true <= estimate["high"] + ROUNDING)


def _answer(record):
    """Return the assessment as a dict. A refusal or a crash is no answer, and is reported."""
    try:
        return pipedrift.analyze(record.frames, events=record.events, **record.site).to_dict()
    except pipedrift.UserError as error:
        return {"status": "refused", "reason": str(error)}
    except Exception as error:  # noqa: BLE001
        return {"status": "crashed", "reason": repr(error)}


def _alerts(record, answer):
    def day(text):
        return text and (datetime.fromisoformat(text) - record.start).total_seconds() / DAY_S

    return [
        {"kind": alert["kind"], "raised": day(alert["raised"]), "cleared": day(alert["cleared"])}
        for alert in answer.get("alerts", [])
    ]


def _false_alerts(record, alerts):
    """Return the kinds of the alerts that no change of the wall accounts for.

    A step alert in a week of higher loss is named apart. That loss is real, and on the day of the
    alert nothing can tell it from a rise that will last.
    """
    if record.wall not in ("clean", "rough"):
        return []
    kinds = set(PIPE_ALERTS) if "leak" in record.conditions else {*PIPE_ALERTS, "leak"}
    if record.truth.crossing_day is not None:
        kinds.remove("cost")
    week = record.conditions.get("excursion")

    def name(alert):
        if week and week["share"] > 0 and alert["kind"] == "step":
            age = alert["raised"] - week["day"]
            return "high week" if 0 <= age <= week["days"] + EXCURSION_ECHO_DAYS else "step"
        return alert["kind"]

    return [name(alert) for alert in alerts if alert["kind"] in kinds]


def _cost_delay(record, alerts, crossing):
    """Return the days to the first cost alert that stood after the crossing, if it was due.

    An alert that came early has a negative delay, and one that never came has None.
    """
    if crossing is None or crossing + COST_DELAY_DAYS > record.days:
        return {}
    standing = [
        a for a in alerts if a["kind"] == "cost" and (a["cleared"] or record.days) > crossing
    ]
    return {"days": min((a["raised"] - crossing for a in standing), default=None)}


def _delays(record, alerts):
    truth, delays = record.truth, {}
    if record.wall == "growing":
        delays["cost"] = _cost_delay(record, alerts, truth.crossing_day)
        delays["apparent"] = _cost_delay(record, alerts, truth.apparent_crossing_day)
    elif record.wall == "rough":
        delays["rough"] = _cost_delay(record, alerts, truth.crossing_day)
    elif record.wall == "step" and not UNSTEADY & set(record.conditions):
        ages = [a["raised"] - truth.step_day for a in alerts if a["kind"] == "step"]
        delays["step"] = {"days": min((a for a in ages if 0 <= a <= STEP_FOUND_DAYS), default=None)}
    return {name: delay["days"] for name, delay in delays.items() if delay}


def _alerted_while_failed(record, alerts):
    if not (failure := record.conditions.get("failed_sensor")):
        return False
    raised = [a["raised"] for a in alerts if a["kind"] in (*PIPE_ALERTS, "leak")]
    return any(failure["day"] < day < (failure["mended_day"] or record.days + 1) for day in raised)


def score(seed):
    """Make a seed's record, assess it and return the outcome in types that JSON can hold."""
    began = time.process_time()
    record = make_record(seed)
    made = time.process_time()
    answer, truth = _answer(record), record.truth
    alerts, cost = _alerts(record, answer), answer.get("excess_cost_per_year")
    findings, worded = answer.get("findings", []), answer.get("alerts", [])
    return record.labels | {
        "seconds": {"making": made - began, "analysing": time.process_time() - made},
        "truth": {k: v for k, v in vars(truth).items() if not k.startswith(("daily", "step_time"))},
        "status": answer["status"],
        "reason": answer["reason"],
        "answered": answer["status"] not in ("unknown", "refused", "crashed"),
        "roughness_mm": answer.get("roughness_mm"),
        "cost": cost,
        "holds_roughness": _holds(answer.get("roughness_mm"), truth.roughness_mm),
        "holds_cost": _holds(cost, truth.excess_cost_per_year),
        "half_width": cost and (cost["high"] - cost["low"]) / 2 / truth.friction_cost_per_year,
        "alerts": alerts,
        "false_alerts": _false_alerts(record, alerts),
        "delays": _delays(record, alerts),
        "wall_growth": any(finding["cause"] == "wall_growth" for finding in findings),
        "names_clock": _speaks_of("clock", [*answer.get("notes", []), *worded]),
        "names_leak": _speaks_of("leak", [*findings, *worded]),
        "books_saving": any(event.get("saving_per_year") for event in answer.get("events", [])),
        "alerted_while_failed": _alerted_while_failed(record, alerts),
    }


def is_narrow(row):
    return row["answered"] and row["half_width"] is not None and row["half_width"] <= WIDEST_SHARE


def in_time(row, name):
    delay = row["delays"][name]
    return delay is not None and delay <= (STEP_DELAY_DAYS if name == "step" else COST_DELAY_DAYS)


def misses(row):
    """Return the ways in which a record's answer falls short."""
    names, leak = set(row["conditions"]), "leak" in row["conditions"]
    found = {
        row["status"]: row["status"] in ("refused", "crashed"),
        "roughness": row["answered"] and not row["holds_roughness"],
        "cost": row["answered"] and not row["holds_cost"],
        "silent or wide": names <= {"clock"} and not is_narrow(row),
        f"false alerts {row['false_alerts']}": set(row["false_alerts"]) - {"high week"},
        "false wall growth": row["wall_growth"] and row["wall"] in ("clean", "rough"),
        "clock not named": names == {"clock"} and not row["names_clock"],
        "sound clock blamed": "clock" not in names and row["names_clock"],
        "leak not named": leak and not row["names_leak"],
        "saving on a leak": leak and row["books_saving"],
        "alert from a failed sensor": row["alerted_while_failed"],
    }
    late = [name for name in row["delays"] if name != "apparent" and not in_time(row, name)]
    return [name for name, missed in found.items() if missed] + [f"late {n} alert" for n in late]
