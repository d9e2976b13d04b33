"""Which column holds what: as the user has named it, or else by the usual names."""

from collections.abc import Collection, Sequence

from pipedrift.errors import Setting, UserError
from pipedrift.files.formats.sheet import Place
from pipedrift.files.header.headings import Heading
from pipedrift.files.header.names import GIVEN, KINDS, recognise, recognise_for
from pipedrift.files.parse.cells import printable
from pipedrift.site.columns import LOSSES, NO_COLUMN, ROLES, Columns

_MAX_CHOICES_LISTED = 6  # Chosen to keep the message short.


class Roles:
    """The roles of headings in one sheet."""

    def __init__(self, columns: Columns, place: Place) -> None:
        self._place, self._instruments = place, columns.instruments
        self._given: dict[str, str] = {
            role: name for role in ROLES if (name := getattr(columns, role)) is not None
        }

    def of(self, heading: Heading) -> tuple[str, int] | None:
        """Return a heading's role and its rank, or None if it has no role."""
        for role, name in self._given.items():
            if self._answers_to(heading, name):
                return role, GIVEN
        found = recognise_for(heading, self._instruments) or recognise(heading)
        if found and (given := self._given.get(found[0])) is not None:
            if found[0] in ("time", "date") and given != NO_COLUMN:
                return found  # each file has a time of its own, and may call it something else
            if given == NO_COLUMN or not self._is_clean(heading):
                return None
        return found

    def all_with(self, role: str, headings: Sequence[Heading]) -> list[int]:
        """Return the positions of the headings that have this role with the highest rank."""
        found = {
            i: pair[1] for i, h in enumerate(headings) if (pair := self.of(h)) and pair[0] == role
        }
        best = max(found.values(), default=0)
        return [index for index, rank in found.items() if rank == best]

    def choose(self, headings: Sequence[Heading]) -> dict[str, int]:
        """Return where each quantity is, refusing to choose between two that suit equally."""
        found = {role: at for role in KINDS if (at := self.all_with(role, headings))}
        if len(found.get("pump_run_time", ())) > 1 and "pump_run_time" not in self._given:
            del found["pump_run_time"]
        for role in self._redundant(found):
            if not self._is_clean(headings[found[role][0]]):
                del found[role]
        for role, at in found.items():
            if len({headings[index].text for index in at}) > 1:
                self.refuse_choice(role, [headings[index] for index in at])
            if len(at) > 1:
                raise UserError(
                    f"{self._place}: two columns are called {headings[at[0]]}: rename one"
                )
        return {role: at[0] for role, at in found.items()}

    def _redundant(self, found: Collection[str]) -> list[str]:
        """Return the roles that are not needed, because the flow or the loss is there twice.

        The way that the user named is kept, or else the preferred one.
        """
        redundant = []
        for ways in ((("flow",), ("flow_total",)), LOSSES):
            whole = [way for way in ways if all(role in found for role in way)]
            named = [way for way in whole if any(role in self._given for role in way)]
            for best in (named or whole)[:1]:
                redundant += [role for way in ways for role in way if role in found and way != best]
        return redundant

    def refuse_choice(self, role: str, headings: Sequence[Heading]) -> None:
        choices = " or ".join(map(str, headings[:_MAX_CHOICES_LISTED]))
        raise UserError(
            f"{self._place}: {choices} could be the {role}. Choose one: ",
            Setting(f"columns.{role}", printable(headings[0].text)),
        )

    def is_given(self, heading: Heading) -> bool:
        """Tell whether the user has named this heading for a role."""
        return any(self._answers_to(heading, name) for name in self._given.values())

    def is_off(self, role: str) -> bool:
        """Tell whether the user has said that no column has this role."""
        return self._given.get(role) == NO_COLUMN

    def _answers_to(self, heading: Heading, name: str) -> bool:
        file, _, own = name.rpartition("=")
        return heading.is_called(name) or (self._place.is_called(file) and heading.is_called(own))

    @staticmethod
    def _is_clean(heading: Heading) -> bool:
        """Tell whether it is a heading of clean CSV, such as "flow (L/s)".

        These count even if the site file names its historian's column for the same role, so that
        the one site file also reads pipedrift's own exports.
        """
        return heading.name in KINDS and heading.text == f"{heading.name} ({heading.unit})"
