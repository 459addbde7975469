"""A made-up river, and a way to read any spelling of it."""

import calendar
import datetime

import numpy as np
import pytest

from reservoir._records.reader import read_record
from reservoir._study.record_source import RecordSource
from reservoir._util.errors import InputError


class River:
    """Three years, one of them a leap year. The right totals are summed here, a day at a time."""

    def __init__(self, path):
        self.path = path
        self.years = (1999, 2000, 2001)
        days = [datetime.date(1999, 1, 1) + datetime.timedelta(n) for n in range(1096)]
        self.days = {day: 20.25 + (n * 37) % 1900 for n, day in enumerate(days)}
        self.months = {day: flow for day, flow in self.days.items() if day.day == 1}

    def daily(self, head, row):
        return head + "".join(row.format(d=day, q=flow) + "\n" for day, flow in self.days.items())

    def monthly(self, head, row):
        return head + "".join(row.format(d=day, q=flow) + "\n" for day, flow in self.months.items())

    def from_days(self, m3_a_day=86400):
        totals = {}
        for day, flow in self.days.items():
            totals[day.year, day.month] = totals.get((day.year, day.month), 0) + flow * m3_a_day / 1e6
        return totals

    def from_volumes(self, m3=1e6):
        return {(day.year, day.month): flow * m3 / 1e6 for day, flow in self.months.items()}

    def from_rates(self, m3_a_day=86400):
        return {key: q * calendar.monthrange(*key)[1] for key, q in self.from_volumes(m3_a_day).items()}

    def record(self, content=None, **options):
        if content is not None:
            self.path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_record(RecordSource(path=str(self.path), **options))

    def check(self, content, expected, **options):
        record = self.record(content, **options)
        assert list(zip(record.year.tolist(), record.month.tolist(), strict=True)) == sorted(expected)
        np.testing.assert_allclose(record.inflow, [expected[key] for key in sorted(expected)], rtol=1e-9)
        return "\n".join(record.notes)

    def refusal(self, content, **options):
        with pytest.raises(InputError) as caught:
            self.record(content, **options)
        return str(caught.value)


@pytest.fixture
def river(tmp_path):
    return River(tmp_path / "record")


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "table").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "table"

    return save
