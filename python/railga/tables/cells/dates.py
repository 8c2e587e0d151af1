"""Dates and times, which a spreadsheet makes of what was typed. Only a column of times takes one."""

from datetime import date, datetime, time, timedelta

Moment = date | time | timedelta


def moment_text(value: Moment) -> str:
    """As a spreadsheet shows it, without idle seconds. A date is in ISO order, since its format is not known."""
    if isinstance(value, datetime):
        clock = "" if value.time() == time() else f" {moment_text(value.time())}"
        return f"{value.date().isoformat()}{clock}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, time):
        value = timedelta(
            hours=value.hour, minutes=value.minute, seconds=value.second + value.microsecond / 1e6
        )
    minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
    sign = "-" if value < timedelta() else ""
    return f"{sign}{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def moment_kind(value: Moment) -> str:
    return "a date" if isinstance(value, date) else "a time"
