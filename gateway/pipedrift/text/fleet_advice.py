"""The recommendation for several mains together."""

from collections.abc import Sequence
from typing import Literal

Need = Literal[
    "cleaning",
    "replacement",
    "setpoint",
    "curve",
    "check",
    "work_price",
    "energy_price",
    "capacity",
    "wait",
    "unknown",
    "none",
]

# A sentence names this many mains, and counts the rest. Chosen to keep it to about two lines.
_MAX_NAMES = 4

_SENTENCES: dict[Need, str] = {
    "cleaning": "Cleaning is the cheapest course for {}.",
    "replacement": "Replacement is the cheapest course for {}.",
    "setpoint": "Work would pay on {}, but only if the set point can then be lowered.",
    "curve": "Work may pay on {}, but get the pump's curve before deciding.",
    "check": "Have the operators check {} before any cleaning is bought.",
    "work_price": "Get a price for cleaning {}, where extra friction has a proven cost.",
    "energy_price": "Give the price of electricity, to put a cost on the extra friction in {}.",
    "capacity": "Decide whether the capacity lost in {} is needed.",
    "wait": "Extra friction has a proven cost in {}, but the work would cost more than it saves.",
    "unknown": "The readings cannot yet tell the state of {}.",
}


def advise(needs: Sequence[tuple[str, Need]]) -> list[str]:
    """Return a sentence for each thing to do, from each main's name and what it needs."""
    sentences = [
        sentence.format(listed(names))
        for need, sentence in _SENTENCES.items()
        if (names := [name for name, its_need in needs if its_need == need])
    ]
    found = {need for _, need in needs}
    if found == {"none"}:
        return ["No main needs work now."]
    if found == {"none", "unknown"}:
        return ["No main that could be measured needs work now.", *sentences]
    return sentences or ["There are no mains to report on yet."]


def listed(names: Sequence[str]) -> str:
    """Return text such as "North, South and East"."""
    if len(names) > _MAX_NAMES:
        names = [*names[: _MAX_NAMES - 1], f"{len(names) - _MAX_NAMES + 1:,} other mains"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
