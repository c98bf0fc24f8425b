import json
from urllib.parse import urlencode

from hypothesis import given
from hypothesis import strategies as st

from polhode_server.web.query import PARAMETERS

TIMES = st.sampled_from(
    ["now", "1962-01-01", "1961-01-01 TAI", "2016-12-31T23:59:60", "2017-01-01", "2017-01-03", "9999-12-31"]
) | st.from_regex(r"(196[128]|2017|2262)-0[12]-01(T23:59:(59|60)\.95)?( UT1| TDB|\+14)?", fullmatch=True)
WORDS = {
    "step": ["1d", "30y", "1e99", "-1", "0.5ns", "273y"],
    "scale": ["utc", "UT1", "tdb"],
    "quantity": ["eop", "matrix"],
    "source": ["teme", "dgrs"],
    "target": ["itrs", "mean equinox"],
    "harmonics": ["true", "0"],
    "format": ["json", "CSV"],
}
ROUTES = {f"/v1/{name}": names for name, names in PARAMETERS.items()} | {
    "/private/now": ("time",),
    "/private/calculator": PARAMETERS["series"][:-1],
}


@given(st.sampled_from(list(ROUTES)), st.data())
def test_any_query_is_answered_or_refused_by_name(server, route, data):
    usual = {name: st.sampled_from(WORDS[name]) if name in WORDS else TIMES for name in ROUTES[route]}
    needed = {name: usual.pop(name) for name in ("start", "stop") if name in usual}
    query = data.draw(st.fixed_dictionaries(needed, optional=usual))
    query |= data.draw(st.dictionaries(st.sampled_from(ROUTES[route]), st.text(max_size=12), max_size=1))
    response = server.get(f"{route}?{urlencode(query)}", method="HEAD" if route == "/v1/series" else "GET")
    assert response.status in (200, 400), response.body
    if response.body.startswith(b'{"error"'):
        assert json.loads(response.body)["parameter"] in ROUTES[route]
