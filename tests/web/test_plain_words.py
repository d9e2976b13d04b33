"""No sentence that a report may hold names a key, a table or a flag."""

import ast
import re
from pathlib import Path

import pytest

from pipedrift import text
from pipedrift.site.fields import Section
from pipedrift.site.model import Site
from pipedrift.text.plain import PlainWords

# One is the rewording itself, and the other is printed only on the command line.
MODULES = sorted(
    path
    for path in Path(text.__file__).parent.glob("*.py")
    if path.name not in ("plain.py", "printout.py")
)


def tables(model=Section):
    return [found for table in model.__subclasses__() for found in (table, *tables(table))]


KEYS = {field.alias or name for table in tables() for name, field in table.model_fields.items()}


def sentences(path):
    """Yield each string of several words that is no docstring, with its fields blanked."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and " " in node.value and id(node) not in docstrings:
            yield re.sub(r"\{.*?\}", "7", node.value)


def named_keys(sentence):
    """A key that is also a word, such as "rise", counts only where it is written as a key."""
    spelled = (key if "_" in key else rf"{key}(?= =|\]|`)|(?<=\"){key}(?=\")" for key in KEYS)
    return re.findall(rf"\b(?:{'|'.join(spelled)})\b|\[\w|--\w", sentence)


def test_the_search_finds_keys():
    assert Site in tables()
    assert len(named_keys('Set stays_full, gravity = true, "rise" and --segment. The rise.')) == 4
    assert any(named_keys(sentence) for path in MODULES for sentence in sentences(path))


@pytest.mark.parametrize("path", MODULES, ids=lambda path: path.stem)
def test_every_sentence_can_be_said_without_a_key(path):
    assert [said for said in map(PlainWords(), sentences(path)) if named_keys(said)] == []


def test_a_name_inside_a_sentence_stays_as_typed():
    say = PlainWords(["North pump_flow", "pump"])
    assert say("It moved North pump_flow and old_pump_curve: give price_per_kwh.") == (
        "It moved North pump_flow and old_pump_curve: give the price of electricity."
    )
