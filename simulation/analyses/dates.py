"""Epochs as dates on a real calendar."""

import datetime as dt

import numpy as np

from cresim.scenarios import InputError
from cresim.scenarios.epochs import epoch_label, whole_parts


def epoch_dates(start: dt.date, epoch: float, count: int) -> np.ndarray:
    """The first dates, as ordinals. Whole weeks keep their weekday, and months their day."""
    steps, weeks = np.arange(count), whole_parts(epoch, 52)
    if not weeks and (months := whole_parts(epoch, 12)):
        one_month, one_day = np.timedelta64(1, "M"), np.timedelta64(1, "D")
        month = np.datetime64(start, "M") + steps * months * one_month
        first, following = (m.astype("datetime64[D]") for m in (month, month + one_month))
        dates = np.minimum(first + (start.day - 1) * one_day, following - one_day)
        return (dates - np.datetime64(start)).astype(int) + start.toordinal()
    days = 7 * weeks if weeks else int(365 * epoch + 0.5)
    if not days:
        raise InputError(
            f"The epoch {epoch_label(epoch)} is shorter than a day, so it has no dates. Give "
            "--epochs of a day or more."
        )
    return start.toordinal() + steps * days


def dates_until(start: dt.date, epoch: float, last: int) -> np.ndarray:
    """Those up to and including an ordinal."""
    dates = epoch_dates(start, epoch, int(2 * (last - start.toordinal()) / (365 * epoch)) + 2)
    return dates[dates <= last]
