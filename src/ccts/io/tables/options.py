"""What a table may leave open."""

import zoneinfo
from collections.abc import Iterator
from typing import Literal

import attrs

from ccts.domain.fields import Checked, about
from ccts.errors import Problem, brief, suggestion


@attrs.frozen(kw_only=True)
class TableOptions(Checked):
    """Settles what a table does not show by itself. A message says when one is needed."""

    encoding: str | None = attrs.field(
        default=None, metadata=about("Of a text file that is not Unicode, such as `cp1250`")
    )
    decimal: Literal["point", "comma"] | None = attrs.field(
        default=None, metadata=about("The decimal mark, which decides what 1,234 means")
    )
    date_order: Literal["day-first", "month-first"] | None = attrs.field(
        default=None, metadata=about("What 03/04/2020 means")
    )
    sheet: str | None = attrs.field(default=None, metadata=about("Of a workbook, by name"))
    time_zone: str | None = attrs.field(
        default=None, metadata=about("Whose clock the times follow, such as `Europe/Berlin`")
    )

    def problems(self) -> Iterator[Problem]:
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                yield Problem("encoding", f"{brief(self.encoding)} is not a text encoding")
        if self.time_zone is not None:
            try:
                zoneinfo.ZoneInfo(self.time_zone)
            except (LookupError, ValueError, OSError):
                hint = suggestion(self.time_zone, zoneinfo.available_timezones())
                yield Problem("time_zone", f"{brief(self.time_zone)} is not a time zone{hint}")
