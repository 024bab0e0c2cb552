"""A date that is given as an argument."""

import datetime

from ccts.errors import InputError, brief


def as_date(date: datetime.date | str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(date).partition(" ")[0])
    except ValueError:
        raise InputError(f"{brief(date)} is not a date, as YYYY-MM-DD") from None
