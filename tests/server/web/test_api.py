"""The query API of a real daemon, against the library on the same message."""

import csv
import http.client
import io
import json
from urllib.parse import quote, urlsplit

import numpy as np
import pytest
from openapi_schema_validator import OAS31Validator
from openapi_spec_validator import validate

import polhode
from polhode_shared.units import mjd_to_date

FIELDS = ("x_arcsec", "y_arcsec", "ut1_utc_s", "lod_s", "dx_arcsec", "dy_arcsec")
WEEK = "start=2016-12-28&stop=2017-01-04"


def answer(server, path):
    response = server.get(path)
    assert response.status == 200, response.body
    return json.loads(response.body)


def csv_rows(server, path):
    response = server.get(f"{path}&format=csv")
    assert response.headers.get_content_type() == "text/csv"
    return list(csv.DictReader(io.StringIO(response.body.decode())))


def matrices(rows):
    return np.array([[[float(row[f"m{i}{j}"]) for j in "123"] for i in "123"] for row in rows])


def test_every_row_of_a_series_has_the_same_decimals(server):
    rows = csv_rows(server, "/v1/series?start=2020-01-01&stop=2021-01-01&step=8640000.5&quantity=matrix")
    assert [row["time"][-4:] for row in rows] == [".000", ".500"] * 2


def test_eop_is_what_the_iers_published(server, served):
    eop = answer(server, "/v1/eop?time=2017-01-01")
    published = pytest.approx((0.080549, 0.263128, 0.5912870), abs=5e-8)
    assert (eop["x_arcsec"], eop["y_arcsec"], eop["ut1_utc_s"]) == published
    assert (eop["status"], eop["id"], eop["warning"]) == ("final", served.id, None)
    assert (eop["units"]["x_arcsec"], eop["units"]["sigma_lod_s"]) == ("arcsec", "s")


@pytest.mark.parametrize(
    ("query", "time", "harmonics"),
    [
        ("time=2016-12-31T23:59:60.5", "2016-12-31T23:59:60.5", False),
        ("time=1965-03-01T06:00&harmonics=TRUE", "1965-03-01T06:00", True),
        ("time=2024-03-01T06:00:00+02:00", "2024-03-01T04:00", False),
        ("time=2024-03-01+06:00:00%2B02:00&scale=&format=", "2024-03-01T04:00", False),
        *(
            (f"time=2024-03-01&scale={s}", f"2024-03-01 {s}", False)
            for s in ("TAI", "tt", "tdb", "gps", "ut1")
        ),
    ],
)
def test_eop_equals_the_library_to_the_bit(server, served, query, time, harmonics):
    got, expected = answer(server, f"/v1/eop?{query}"), served.eop(time, harmonics=harmonics)
    for name in FIELDS:
        assert got[name] == getattr(expected, name)
        assert got[f"sigma_{name}"] == getattr(expected.sigma, name)
    assert (got["time"], got["scale"]) == (expected.time.iso, expected.time.scale)


def test_only_json_has_the_time_for_javascript(server):
    rows = answer(server, f"/v1/series?{WEEK}&scale=tt")["rows"]
    assert (rows[0]["time"], rows[0]["time_utc"]) == ("2016-12-28T00:00:00", "2016-12-27T23:58:51.816Z")
    assert "time_utc" not in csv_rows(server, f"/v1/series?{WEEK}")[0]


def test_matrix_equals_the_library_in_both_formats(server, served):
    got = answer(server, "/v1/matrix?time=2024-03-01T06:00")
    assert got["matrix"] == served.matrix("2024-03-01T06:00").tolist()
    assert got["sigma_ut1_utc_s"] == served.eop("2024-03-01T06:00").sigma.ut1_utc_s
    rows = csv_rows(server, "/v1/matrix?time=2024-03-01&source=TEME&target=itrf&harmonics=0")
    assert (matrices(rows) == served.matrix("2024-03-01", "teme", "itrs", harmonics=False)).all()
    assert [(row["status"], row["id"]) for row in rows] == [("final", served.id)]


def test_a_series_of_many_pieces_equals_the_library_in_both_formats(server, served):
    times = np.arange("2016-12-28", "2017-01-04T00:10", 10, dtype="datetime64[m]")
    expected, path = served.eop(times), f"/v1/series?{WEEK}&step=10min"
    got, rows = answer(server, path), csv_rows(server, path)
    assert (got["count"], got["id"], got["units"]["lod_s"]) == (times.size, served.id, "s")
    for table in (got["rows"], rows):
        assert [row["time"] for row in table] == expected.time.iso.tolist()
        for name in FIELDS:
            assert [float(row[name]) for row in table] == getattr(expected, name).tolist()
    assert {row["id"] for row in rows} == {served.id}
    assert (matrices(answer(server, f"{path}&quantity=matrix")["rows"]) == served.matrix(times)).all()


def test_a_series_into_the_forecast_has_each_status(server, served):
    start, stop = (mjd_to_date(served.span[1].mjd - days) for days in (500, 1))
    rows = answer(server, f"/v1/series?start={start}&stop={stop}")["rows"]
    assert list(dict.fromkeys(row["status"] for row in rows)) == ["final", "rapid", "predicted"]


@pytest.mark.parametrize(
    ("path", "parameter", "words"),
    [
        ("eop?time=soon", "time", "2024-03-01T06:00:00"),
        ("eop?time=NaT", "time", "time"),
        ("eop?time=60000.5", "time", "a bare number needs its kind"),
        ("eop?time=2017-06-30T23:59:60", "time", "no leap second"),
        ("eop?time=1961-06-01", "time", "cover 1962-01-01"),
        ("matrix?time=2150-01-01&scale=tdb", "time", "outside this server's data"),
        ("eop?time=0001-01-01", "time", "time"),
        ("eop?time=%ff%00%0a", "time", "\\x00"),
        ("eop?time=" + "9" * 5000, "time", "longer than 100"),
        ("eop?time=2024-03-01Z&scale=tt", "time", "is in UTC"),
        ("eop?scale=martian", "scale", "utc, tai"),
        ("eop?tiem=2024-03-01", "tiem", "time, scale"),
        ("eop?source=itrs", "source", "unknown"),
        ("eop?time=2024-03-01&time=2024-03-02", "time", "twice"),
        ("eop?time=2024-03-01&format=xml", "format", "json, csv"),
        ("eop?time=2024-03-01&harmonics=maybe", "harmonics", "true"),
        ("matrix?time=2024-03-01&target=icrs", "target", "gcrs"),
        ("series?stop=2024-03-01", "start", "needed"),
        ("series?start=2024-03-01", "stop", "needed"),
        ("series?start=2024-03-02&stop=2024-03-01", "stop", "before start"),
        ("series?start=2024-03-01&stop=2024-03-02+TT", "stop", "one scale"),
        ("series?start=2024-03-01&stop=2150-01-01", "stop", "outside"),
        ("series?start=2016-12-31T23:59:60&stop=2017-01-02", "start", "leap second"),
        (f"series?{WEEK}&step=0", "step", "positive"),
        (f"series?{WEEK}&step=1ns", "step", "limit is 100000"),
        ("series?start=2024-03-01&stop=2024-03-02T03:46:40&step=1s", "step", "100001 rows"),
        (f"series?{WEEK}&quantity=eop&source=teme", "source", "only a matrix"),
        (f"series?{WEEK}&quantity=euler", "quantity", "eop, matrix"),
    ],
    ids=lambda value: value[:50],
)
def test_a_400_names_the_parameter(server, path, parameter, words):
    response = server.get(f"/v1/{path}")
    got = json.loads(response.body)
    assert (response.status, got["parameter"]) == (400, parameter)
    assert got["error"].startswith(f"{parameter}: ") and words in got["error"]
    assert "Python" not in got["error"] and "Time." not in got["error"]
    assert response.headers["Access-Control-Allow-Origin"] == "*"


def test_markup_in_a_query_comes_back_as_inert_json(server):
    response = server.get(f"/v1/eop?{quote('<script>alert(1)</script>')}=1")
    assert response.headers.get_content_type() == "application/json"
    assert response.headers["X-Content-Type-Options"] == "nosniff"
    assert response.headers["Content-Security-Policy"].startswith("default-src 'none'")


def test_other_sites_may_read_the_api_but_not_the_private_routes(server):
    for path in ("/v1/eop?time=2024-03-01", f"/v1/series?{WEEK}", "/v1/openapi.json"):
        assert server.get(path).headers["Access-Control-Allow-Origin"] == "*"
        assert server.get(path, method="POST").status == 405
    assert "Access-Control-Allow-Origin" not in server.get("/private/forecasts").headers


def test_the_openapi_description_is_valid_and_true(server):
    description = answer(server, "/v1/openapi.json")
    validate(description)
    assert list(description["paths"]) == ["/v1/eop", "/v1/matrix", "/v1/series"]
    for path in (
        *("/v1/eop?time=2024-03-01", "/v1/matrix?time=2024-03-01", "/v1/eop?time=never"),
        *(f"/v1/series?{WEEK}", f"/v1/series?{WEEK}&target=teme"),
    ):
        response, operation = server.get(path), description["paths"][path.partition("?")[0]]["get"]
        schema = operation["responses"][str(response.status)]["content"]["application/json"]["schema"]
        got = json.loads(response.body)
        OAS31Validator(schema | {"additionalProperties": False}).validate(got)
        for row in got.get("rows", []):
            assert set(row) in [
                set(each["required"]) for each in schema["properties"]["rows"]["items"]["oneOf"]
            ]


def test_downloads_and_short_queries_pass_a_series_at_the_limit(server, served):
    path = "/v1/series?start=2024-03-01&stop=2024-03-02T03:46:39&step=1s"
    assert server.get(path, method="HEAD").headers["Polhode-Rows"] == "100000"
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=120)
    connection.request("GET", path)
    assert b'"count":100000' in connection.getresponse().readline()
    assert polhode.load(server.url, refresh=True, on_stale="raise", timeout=120).id == served.id
    assert answer(server, "/v1/eop?time=2024-03-01")["id"] == served.id
    connection.close()
    assert "Traceback" not in server.log() and "query_failed" not in server.log()
