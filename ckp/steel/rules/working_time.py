"""The slitter's working hours, which turn the minutes of a plan into dates and times."""

import math
from datetime import date, datetime, time, timedelta
from typing import Any, Protocol

from ckp.base.errors import InputError
from ckp.base.fields import shown
from ckp.steel.input.model import AT_ONCE
from ckp.steel.input.plant import Plant

# No plan is dated further ahead, in working days.
_MOST_DAYS = 36_500


class WorkingTime:
    """Working minutes from `begin` on. The working days are numbered from the first Monday."""

    def __init__(self, plant: Plant, begin: datetime) -> None:
        assert plant.hours_a_day
        self._minutes, self._week = 60 * plant.hours_a_day, plant.days_a_week
        self._start = timedelta(hours=plant.day_starts)
        self._before = self._worked_until(begin)

    def _worked_until(self, moment: datetime) -> float:
        since = moment - datetime.min - self._start
        weeks, weekday = divmod(since.days, 7)
        today = min(since.seconds / 60, self._minutes) * (weekday < self._week)
        return (weeks * self._week + min(weekday, self._week)) * self._minutes + today

    def after(self, minutes: float) -> datetime:
        """Return the moment at which so many minutes have been worked."""
        total = round(self._before + min(minutes, _MOST_DAYS * self._minutes), 4)
        day = math.ceil(total / self._minutes) - 1 if minutes else int(total // self._minutes)
        weeks, weekday = divmod(day, self._week)
        rest = round(total - day * self._minutes)
        return datetime.min + self._start + timedelta(7 * weeks + weekday, minutes=rest)

    def until_end_of(self, day: date) -> float:
        return max(0, self._worked_until(datetime.combine(day, time.max)) - self._before)


def checked_begin(given: Any, plant: Plant) -> datetime | None:
    """Return when a plant with working hours starts on a plan. By default that is now."""
    if not plant.hours_a_day:
        if given is not None:
            raise InputError("begin needs the slitter's working hours. Give --hours-a-day")
        return None
    try:
        own = datetime.fromisoformat(given) if isinstance(given, str) else given or datetime.now()
        own = own if isinstance(own, datetime) else datetime.combine(own, time.min)
    except (TypeError, ValueError):
        own = datetime.min
    if not 1900 < own.year < 9000:
        raise InputError(
            f"begin must be such as 2027-03-31 or 2027-03-31 14:00, not {shown(given)}"
        )
    is_day = not isinstance(given, datetime) and len(str(given)) == len("2027-03-31")
    own += timedelta(hours=plant.day_starts * is_day)
    return WorkingTime(plant, own.replace(second=0, microsecond=0, tzinfo=None)).after(0)


class _Due(Protocol):
    @property
    def due(self) -> date | None: ...
    @property
    def optional(self) -> bool: ...


def days_late(order: _Due, ready: datetime) -> int:
    """Return the days from an order's due date to `ready`. A filler is never late, nor is ASAP."""
    if order.due is None or order.due == AT_ONCE or order.optional:
        return 0
    return max(0, (ready.date() - order.due).days)
