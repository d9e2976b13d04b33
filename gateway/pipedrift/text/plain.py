"""Sentences for a reader who has never seen the site file: its keys become plain words."""

import re
from collections.abc import Iterable

# Whole clauses, where a word for a word would not make a sentence.
_CLAUSES = {
    "set stays_full = false": "record that the main does not stay full at rest",
    "set stays_full = true if": "record it if",
    "set stays_full to true or false": "record whether the main stays full at rest",
    "set spot_readings = true": "record that they are",
    "say so under [segment.accuracy]": "record their accuracy",
    "state its accuracy under [segment.accuracy]": "record how accurate it is",
    "set baseline_period to a time": "compare with a time",
    "Give pump_control and pump_curve": "Give its curve, and how it is controlled,",
    "give pump_flow": "state it",
}
_KEYS = {
    "[segment.accuracy]": "the stated accuracies",
    "[tariff]": "the tariff",
    "baseline_period": "a time when the main was clean",
    "cleaning_price": "the price of cleaning",
    "discount_rate": "a discount rate",
    "price_per_kwh": "the price of electricity",
    "pump_control": "how the pump is controlled",
    "pump_curve": "the pump's curve",
    "pump_flow": "the pump's flow",
    "replacement_price": "the price of replacement",
}
_WORDS = _CLAUSES | _KEYS


class PlainWords:
    """Rewords pipedrift's sentences. The users' own ``names`` that they quote stay as typed."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._names = {name for name in names if any(key in name for key in _WORDS)}
        longest_first = sorted({*self._names, *_WORDS}, key=len, reverse=True)
        self._pattern = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, longest_first))})(?!\w)")

    def __call__(self, sentences: str) -> str:
        return self._pattern.sub(self._reword, sentences)

    def _reword(self, found: re.Match[str]) -> str:
        return found[0] if found[0] in self._names else _WORDS[found[0]]
