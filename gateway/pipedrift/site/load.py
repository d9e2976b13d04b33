"""Reading the site file, and saying what is wrong with it."""

import codecs
import json
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from pipedrift.errors import UserError
from pipedrift.site.fields import Section, plain_fix
from pipedrift.site.model import Site
from pipedrift.site.node import Node

DEFAULT_CONFIG = Path("site.toml")

_MAX_MISTAKES_LISTED = 20  # Chosen to fit on one screen.
# What other code pages, and damaged UTF-8, look like when they are decoded as code page 1252.
_GARBLED = re.compile(r"[^\x00-\x7f]{4}|[ÂÃ¡][\xa0-\xff]|\ufffd")
# A message never repeats the value of such a key.
_MAY_BE_SECRET = re.compile(r"url|password|token")


def load_site(path: Path) -> Site:
    text = read_site_text(path)
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path}: {error}{_syntax_hint(text, str(error))}") from None
    return build_site(tables, folder=path.resolve().parent, origin=str(path))


def read_site_text(path: Path) -> str:
    """Return the file's text, as any editor on any system may have saved it."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise UserError(
            f"cannot read the site file {path}: {error.strerror}. `pipedrift init` writes one"
        ) from None
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
        # Western text has accents among plain letters. Other code pages come out as runs of them.
        if garbled := _GARBLED.search(text):
            line = text.count("\n", 0, garbled.start()) + 1
            raise UserError(
                f"{path}, line {line}: unreadable text. Save the file as UTF-8"
            ) from None
    # A no-break space comes with text pasted from a web page or a word processor.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\u00a0", " ")


def build_site(tables: dict[str, Any], folder: Path = Path(), origin: str = "site") -> Site:
    """Return the site that these tables describe. Its paths are relative to ``folder``."""
    try:
        return Site.model_validate(tables, context={"folder": folder, "homes": _homes()})
    except ValidationError as error:
        mistakes = [_describe(detail, tables) for detail in error.errors()[:_MAX_MISTAKES_LISTED]]
        raise UserError("\n".join(f"{origin}: {mistake}" for mistake in mistakes)) from None


@cache
def _homes() -> dict[str, str]:
    """Return a sentence for each key that says where it belongs.

    In TOML a key falls under the last [table] above it, so it is easily put in the wrong one.
    """
    places = defaultdict(list)
    for key, place in _keys(Site, "", "at the top of the file, above the first [table]"):
        places[key].append(place)
    outermost_first = partial(sorted, key=lambda place: place.count("."))
    return {key: f"it goes {', or '.join(outermost_first(at))}" for key, at in places.items()}


def _keys(section: type[Section], prefix: str, place: str) -> Iterator[tuple[str, str]]:
    """Yield each key of a table and of the tables in it, with where it is written."""
    for name, field in section.model_fields.items():
        key, kinds = field.alias or name, (field.annotation, *get_args(field.annotation))
        inner = next((k for k in kinds if isinstance(k, type) and issubclass(k, Section)), None)
        if inner is None:
            yield key, place
        elif section is not Node:  # a node's sensors are written in braces, not as tables
            table = f"[[{prefix}{key}]]" if ... in kinds else f"[{prefix}{key}]"
            yield key, f"on a line of its own, as {table}"
            yield from _keys(inner, f"{prefix}{key}.", f"under {table}")


def _syntax_hint(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1] if found else ""
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line):
        return '. Replace the curly quotes with straight ones (")'
    if "\\" in line:
        return ". Write a path with forward slashes, or in 'single quotes'"
    if re.search(r"=\s*-?\d+,\d", line):
        return ". Write decimals with a point"
    if message.startswith(("Cannot overwrite", "Cannot declare")):
        return ". That key or [table] is there twice, or the [table] line above it is missing"
    return '. Each line is key = value, with text and quantities in quotes: length = "2000 m"'


def _describe(detail: ErrorDetails, tables: dict[str, Any]) -> str:
    place = _place(detail["loc"], tables)
    value = detail["input"]
    if detail["type"] == "missing":
        return f"{place} is missing: add it"
    if detail["type"] == "tuple_type" and isinstance(value, dict):
        return f"{place} may repeat, so it takes double brackets: write [[{place}]]"
    if detail["type"] == "model_type":
        return f"{place} is a table: write [{place}] once, with its keys on the lines below"
    fix = plain_fix(detail)
    if detail["type"] == "zoneinfo_str":
        fix = 'name a region and a city, like "Europe/London" or "America/Chicago"'
    if not isinstance(value, dict | list) and not _MAY_BE_SECRET.search(str(detail["loc"][-1:])):
        place += f" = {json.dumps(value, default=str, ensure_ascii=False)}"
    return f"{place}: {fix}" if place else fix


def _place(location: tuple[int | str, ...], tables: dict[str, Any]) -> str:
    """Turn ("segment", 0, "accuracy", "flow") into 'segment "north", accuracy.flow'."""
    if len(location) < 2 or not isinstance(location[1], int):
        return ".".join(map(str, location))
    entry = tables[str(location[0])][location[1]]
    name = f'"{entry["id"]}"' if isinstance(entry, dict) and "id" in entry else location[1] + 1
    keys = ".".join(map(str, location[2:]))
    return f"{location[0]} {name}" + (f", {keys}" if keys else "")
