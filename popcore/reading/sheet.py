"""Rows of text under their column names, and which column plays which role."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from popcore import limits
from popcore.errors import InputError, named, quote
from popcore.reading import names
from popcore.reading.account import Account

# Where several columns fit one of these roles, they measure different things.
_ASKED = ("size", "stage", "offspring", "value", "age")
_PIECES = 512  # more than a table has columns


@dataclass(frozen=True)
class Sheet:
    """The index is the row in the file; where columns were stacked, with a fraction added."""

    body: pd.DataFrame
    account: Account
    delimiter: str
    has_header: bool = True
    grain: float = 1.0  # the least difference between two values of the index

    @property
    def headers(self) -> list[str]:
        return list(self.body.columns)

    def given(self, roles: Iterable[str]) -> dict[str, str]:
        """The columns that the user chose for any of these roles."""
        chosen = {r: self.find(c) for r, c in self.account.overrides.items() if c and r in roles}
        for column, times in Counter(chosen.values()).items():
            if times > 1:
                raise InputError(f"Column {quote(column)} is chosen for two roles.")
        return chosen

    def choose(
        self,
        roles: Sequence[str],
        unnamed: Sequence[str] = (),
        weighed: Mapping[str, str | None] | None = None,
    ) -> dict[str, str]:
        """Which column plays which role.

        The user's choice comes first, then what the caller has `weighed` (None for no column),
        then the names. With no header, the columns are the `unnamed` roles, in order.
        """
        given = self.given(roles)
        settled = {r: c for r, c in (weighed or {}).items() if r not in self.account.overrides}
        taken = {r: c for r, c in settled.items() if c and c not in given.values()} | given
        free = [header for header in self.headers if header not in taken.values()]
        open_roles = [r for r in roles if r not in self.account.overrides and r not in settled]
        if self.has_header:
            found = self._by_name(free, open_roles)
        elif found := dict(zip([r for r in unnamed if r in open_roles], free, strict=False)):
            order = ", ".join(f"{column} as {role}" for role, column in found.items())
            self.account.note(f"The file has no header. Took {order}.")
        self.account.columns.update(found | taken)
        return found | taken

    def _by_name(self, free: list[str], roles: list[str]) -> dict[str, str]:
        found = names.match(free, roles)
        for role, column in found.items():
            rivals = [h for h in free if h not in found.values() and names.fits(h, role)]
            differ = any(not self.body[h].equals(self.body[column]) for h in rivals)
            if role in _ASKED and differ and names.bare(column) != role:
                found[role] = self.ask_column(role, [column, *rivals])
            elif rivals and role not in ("id", "site", "flowered"):
                self.account.note(
                    f"Took {quote(column)} as {role.replace('_', ' ')}, not {named(rivals)}."
                )
        return found

    def ask_column(self, role: str, candidates: Sequence[str], what: str = "") -> str:
        """Ask which of several columns fills a role. The likeliest comes first."""
        return self.account.ask(
            f"{role} column" if role != "count" else role,
            f"Which column holds the {what or role.replace('_', ' ')}?",
            {column: quote(column) for column in candidates},
            candidates[0],
            pressing=True,
            columns=candidates,
        )

    def find(self, name: str) -> str:
        for same in (lambda h: h == name, lambda h: h.casefold() == str(name).strip().casefold()):
            for header in filter(same, self.headers):
                return header
        raise InputError(f"There is no column {quote(name)}. The file has {named(self.headers)}.")

    def require(self, found: Mapping[str, str], *roles: str) -> None:
        for role in roles:
            if role not in found:
                raise InputError(
                    f"Which column holds the {role.replace('_', ' ')}? None of "
                    f"{named(self.headers)} has a usual name for it: choose the column, or rename "
                    "it."
                )

    def year_columns(self) -> dict[str, tuple[str, int]]:
        """The stem and the year of each column that is named after a year, if years run across."""
        if self.account.overrides.get("year") or any(map(names.is_year, self.headers)):
            return {}
        return names.years_across(self.headers)

    def stacked(self, key: str | None, parts: Mapping[str, Mapping[str, str]]) -> "Sheet":
        """Sets of columns, put under each other.

        `parts` maps each set's label, which goes in the new column `key`, to its new and old
        column names. All other columns are repeated.
        """
        limits.check(len(self.body) * len(parts), limits.ROWS, "rows once the columns are stacked")
        new = list(dict.fromkeys(name for part in parts.values() for name in part))
        old = {column for part in parts.values() for column in part.values()}
        rest = self.body[[column for column in self.headers if column not in old]]
        rest = rest.rename(columns=lambda c: f"{c} (in the file)" if c in (*new, key) else c)
        grain, pieces = self.grain / _PIECES, []
        for place, (label, part) in enumerate(parts.items()):
            columns = {name: self.body[part[name]] if name in part else "" for name in new}
            piece = rest.assign(**({key: label} if key else {}), **columns)
            pieces.append(piece.set_axis(piece.index + place * grain))
        return replace(self, body=pd.concat(pieces).astype("str"), grain=grain)
