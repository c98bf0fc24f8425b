"""Dated addresses: stepping back to the latest issue, and keeping the recent ones as one run of rows."""

import time

import numpy as np
import pytest

from polhode_shared.message.series import Status
from polhode_shared.sources import Upstreams, dated, inquiry
from polhode_shared.sources.copies import Copies
from polhode_shared.sources.upstream import Upstream
from polhode_shared.units import DAY_S, MJD_1970
from support import mirror as faults
from support.mirror import Mirror
from support.upstream_files import HTML, TODAY_MJD, TODAY_UNIX_S, erp

NAME = "IGS0OPSULT_{year}{day_of_year}{quarter_day}00_02D_01D_ERP.ERP"


def name_of(mjd):
    return NAME.format(**dated.date_fields((mjd - MJD_1970) * DAY_S))


def issue(mjd):
    """An observed row and a predicted one, whose x in microarcseconds tells them apart."""
    rows = ((mjd + 0.5, 5000), (mjd + 1.5, 5100))
    return erp(f"{day:.2f} {x} 283000 5100000 12000 10 10 0 20 0 0 0 100 100 30 30" for day, x in rows)


class Product:
    """Two mirrors with the issues of the last three days, but for the two newest."""

    def __init__(self, folder, first, second):
        self.first, self.second, self.now_unix_s = first, second, TODAY_UNIX_S
        mirrors = tuple(f"{each.url}/{NAME}" for each in (first, second))
        self.upstream, self.copies, self.health = (
            Upstream("igu", mirrors, window_s=2 * DAY_S),
            Copies(folder),
            {},
        )
        for mjd in TODAY_MJD - np.arange(2, 13) / 4:
            self.publish(mjd)

    def publish(self, mjd):
        self.first.files[name_of(mjd)] = self.second.files[name_of(mjd)] = issue(mjd)

    def check(self, after_s=0):
        """The days from today of the observed rows. Each check starts from the disk, as a run does."""
        self.now_unix_s += after_s
        upstreams = Upstreams((self.upstream,), self.copies, self.health, self.now_unix_s)
        upstreams.refresh(everything=True)
        self.error, self.failures = self.health["igu"].last_error, self.health["igu"].failures
        if not upstreams.held:
            return None
        (dataset,) = upstreams.datasets()
        self.series = dataset.series
        return list(self.series.mjd_utc[self.series.x_arcsec.status < Status.PREDICTED] - TODAY_MJD)


@pytest.fixture
def product(tmp_path):
    with Mirror() as first, Mirror() as second:
        yield Product(tmp_path, first, second)


def quarters(first, last):
    return list(np.arange(first, last + 0.1, 0.25))


def test_a_first_check_steps_back_and_takes_the_whole_window(product):
    assert (product.check(), product.error) == (quarters(-1.5, 0), None)
    assert list(product.series.x_arcsec.value) == [0.005] * 7 + [0.0051]
    assert list(product.series.x_rate_arcsec_per_day.value) == [0.0001] * 8


def test_later_checks_ask_only_for_what_is_new(product):
    product.check()
    product.first.take_log()
    product.check()
    assert [status for _, status in product.first.asked()] == [404, 404, 304]
    for mjd in (-0.25, 0, 0.25):
        product.publish(TODAY_MJD + mjd)
    assert product.check(DAY_S / 4) == quarters(-1.25, 0.75)
    assert [status for _, status in product.first.asked()] == [200] * 3
    assert len(list(product.copies.folder.glob("*.issue"))) == 9


def test_a_hole_is_filled_from_another_mirror_or_when_its_issue_comes(product):
    del product.first.files[name_of(TODAY_MJD - 1)], product.first.files[name_of(TODAY_MJD - 1.5)]
    del product.second.files[name_of(TODAY_MJD - 1)]
    assert product.check() == [day for day in quarters(-1.5, 0) if day != -0.5]
    product.publish(TODAY_MJD - 1)
    assert (product.check(), product.error) == (quarters(-1.5, 0), None)


def test_a_bad_latest_issue_is_reported_and_the_one_before_is_used(product):
    product.first.files[name_of(TODAY_MJD)] = HTML
    assert (product.check(), product.failures) == (quarters(-1.5, 0), 0)
    assert "HTML" in product.error


def test_a_stalled_product_keeps_its_rows_and_says_so(product):
    rows = product.check()
    assert (product.check(5 * DAY_S), product.failures) == (rows, 1)
    assert product.error.count("HTTP 404") == 2


@pytest.mark.parametrize(("fault", "requests"), [(faults.not_http, 1), (faults.error_page, 3)])
def test_a_broken_mirror_is_not_asked_for_every_issue(product, fault, requests):
    product.first.fault = fault
    assert product.check() == quarters(-1.5, 0)
    assert len(product.first.log) == requests


def test_a_slow_host_has_its_time_once_and_not_for_each_issue(product, monkeypatch):
    monkeypatch.setattr(inquiry, "_ISSUES_AT_ONCE", 1)  # so that the delays add up
    real, delays = time.monotonic, []
    monkeypatch.setattr(time, "monotonic", lambda: real() + sum(delays))
    product.first.fault = lambda handler: delays.append(25) or faults.serve(handler)
    assert product.check() == quarters(-0.5, 0)
    assert product.check() == quarters(-1, 0)


def test_a_damaged_issue_is_fetched_again(product):
    rows = product.check()
    min(product.copies.folder.glob("*.issue")).write_bytes(b"")
    assert product.check() == rows


def test_a_yearly_address_steps_back_only_at_the_new_year():
    def years(unix_s):
        return [
            each.addresses["http://host/{year}"][-4:]
            for each in Upstream("a", ("http://host/{year}",)).issues(unix_s)
        ]

    new_year = (57_754 - MJD_1970) * DAY_S
    assert (years(new_year + 3 * DAY_S), years(new_year + 30 * DAY_S)) == (["2017", "2016"], ["2017"])
