"""A program written against release 1d6ebab. It must give that release's results in every later one.

Do not edit it to follow a change. `python program.py` under the release printed results.json, and
`python program.py FOLDER` writes a release's pickles for fixtures/. It names only what was public.
"""

import asyncio
import dataclasses
import datetime
import json
import os
import pickle
import subprocess
import sys
import sysconfig
import tempfile
import time
import urllib.request
from pathlib import Path

import numpy as np

import polhode
from polhode import Air, Site, Time, ners, relativity

MESSAGE = str(Path(__file__).resolve().parents[3] / "fixtures/message-1.polhode")
ID = "871241b5f17ec5a57b24becf9d50deee41c3b7c8eb66487c24c4b35cc8fff3d9"
WHEN = "2023-11-01T06:00:00"
FRAMES = ("itrs", "pef", "tirs", "cirs", "tod", "teme", "mod", "eme2000", "gcrs", "dgrs")
ERRORS = (
    *("PolhodeError", "ArgumentError", "TimeError", "OutOfRangeError", "FormatError", "SignatureError"),
    *("SourceError", "StaleError", "ConfigError", "PolhodeWarning", "StaleWarning", "LeapSecondWarning"),
)
EOP = ("x_arcsec", "y_arcsec", "ut1_utc_s", "ut1_tai_s", "lod_s", "dx_arcsec", "dy_arcsec")
ANGLES = ("zeta", "theta", "z", "epsilon0", "delta_psi", "delta_epsilon", "s1", "e", "h")
SITE, AIR = Site(-24.63, -70.40, 2635), Air(743, 12, relative_humidity=0.15, wavelength_um=0.55)


def fields(record, names):
    return {name: getattr(record, name) for name in names}


def raised(call, *arguments):
    try:
        call(*arguments)
    except polhode.PolhodeError as error:
        return error
    raise AssertionError("no error")


def times(earth):
    t = Time.from_mjd(np.linspace(60250, 60251, 3), scale="tt")
    spellings = ("2024-03-01T07:30+01:30", "2024-061T06:00 TAI", "MJD 60370.25", "2016-12-31T23:59:60.5")
    return {
        "text": [Time(text).to("tai").iso for text in spellings],
        "objects": [Time(datetime.datetime(2024, 3, 1, 6)).iso, Time(np.datetime64("2024-03-01")).iso],
        "from_jd": Time.from_jd(2460000.5, 0.25, scale="tdb").iso,
        "from_iso": Time.from_iso("2024-03-01 06:00", scale="gps").to("utc").iso,
        "scales": {scale: t.to(scale, earth).jd2 for scale in ("utc", "tai", "tdb", "gps", "ut1")},
        "fields": fields(t, ("mjd", "jd1", "jd2", "scale", "shape", "iso")),
        "order": [bool(t[0] < t[1]), bool(Time.now() > WHEN), len(t), len(list(t))],
    }


def rotations(earth):
    t = np.array([WHEN, "2023-11-20T18:30"], dtype="datetime64[s]")
    eop, seen = earth.eop(t), earth.observe("2023-11-01T08:00", SITE, 101.287, dec_deg=-16.716, air=AIR)
    return {
        "id": earth.id,
        "span": [end.iso for end in earth.span],
        "frames": {frame: earth.matrix(WHEN, source=frame, target="gcrs") for frame in FRAMES},
        "rates": [earth.matrix(t, "gcrs", "itrs", False, order, np.empty((2, 3, 3)), 1) for order in (1, 2)],
        "transform": earth.transform(t, [7000, 0, 0], [0, 7.5, 0], "teme", "itrs", harmonics=True, threads=1),
        "position": earth.transform(WHEN, r=SITE.itrs_m),
        "quaternion": earth.quaternion(t, source="itrs", target="tod"),
        "rotator": earth.rotator(WHEN, "gcrs", "itrs", harmonics=False, derivative=0)(60.0),
        "angular_velocity": earth.angular_velocity(t, frame="itrs"),
        "eop": fields(eop, (*EOP, "tai_utc_s", "status")),
        "sigma": fields(eop.sigma, ("x_arcsec", "y_arcsec", "ut1_utc_s", "dx_arcsec")),
        "eop_with_harmonics": earth.eop(WHEN, harmonics=True).x_arcsec,
        "euler": [earth.euler(t), earth.harmonics(t), earth.euler(t, derivative=1)],
        "angles": fields(earth.angles(WHEN), ANGLES),
        "sidereal": [earth.sidereal_time(t), earth.sidereal_time(t, "mean", longitude_deg=-70.4)],
        "equations": [earth.rotation_angle(t), earth.equation_of_origins(t), earth.equation_of_equinoxes(t)],
        "observe": dataclasses.asdict(seen),
        "site": dataclasses.asdict(Site.from_itrs([4075580.0, 931854.0, 4801568.0])),
        "pandas": list(eop.to_pandas().columns),
        "astropy": [eop.to_astropy().colnames, len(earth.to_astropy())],
        "skyfield": earth.to_skyfield().utc(2023, 11, 1).dut1,
    }


def loading():
    keywords = {"offline": True, "extrapolate": False, "keys": [], "id": ID, "as_of": None, "max_age": None}
    keywords |= {"on_stale": "ignore", "refresh": False, "timeout": 5, "ca_file": None, "proxy": ""}
    follower = polhode.follow(MESSAGE, interval=60, on_change=print)
    follower.close()
    return {
        "load": polhode.load(source=MESSAGE, cache=None, **keywords).id,
        "load_async": asyncio.run(polhode.load_async(MESSAGE, offline=True)).id,
        "follow": follower.earth.id,
        "extrapolate": polhode.load(MESSAGE, extrapolate=True).eop("2024-06-01").status,
        "embedded": round(polhode.load().eop("2005-03-01").ut1_utc_s, 3),
        "kernel": polhode.kernel in ("compiled", "numpy"),
        "errors": {
            name: [base for base in ERRORS if issubclass(getattr(polhode, name), getattr(polhode, base))]
            for name in ERRORS
        },
    }


def relativistic(earth):
    angles = relativity.euler_angles(earth.matrix(WHEN), earth.matrix(WHEN, derivative=1), t=WHEN)
    year_1500 = relativity.JulianDate(2451545.0, -500 * 365.25, scale="tt")
    newtonian = relativity.EulerAngles(0.00588, 0.40913, 55610.5)
    r_m, v_m_s = [-3.0e8, -2.3e8, -1.1e8], [650.0, -640.0, -370.0]
    return {
        "euler_angles": [angles.psi_rad, angles.theta_rad, angles.phi_rad, angles.phi_rate_rad_s],
        "differences": relativity.differences(year_1500, "geodesic").psi_rad,
        "relativistic_angles": relativity.relativistic_angles(WHEN, newtonian, "dynamical").matrix(),
        "table": relativity.table(WHEN, 45),
        "frames": [relativity.geodesic_rotation(WHEN), relativity.frame_matrix(WHEN, "gcrs", "dgrs")],
        "geocentric": relativity.geocentric_position(WHEN, r_m, v_m_s),
        "barycentric": relativity.barycentric_position(WHEN, r_m, v_m_s),
        "time": [relativity.time_function(WHEN), relativity.tdb_minus_tt(WHEN)],
        "factors": [relativity.scale_factor("tdb", "tt"), *relativity.astronomical_unit_factors(1)],
    }


def ners_module():
    when = ners.ydhms_to_time("2023y305d18h01m02s.12")
    station = ners.hlp_to_cart(15.0, ners.dms_to_rad("283:10:20"), ners.dms_to_rad("39d01m19s"))
    return {
        "get_eop": [ners.get_eop(when, "eop3"), ners.get_eop(ners.utc_to_tai(when), "e", ners.NERS__TAI)],
        "get_azelha": ners.get_azelha(
            when, station, ners.hms_to_rad("14:35:01"), 0.5, "optic", ners.NERS__UTC
        ),
        "text": [ners.rad_to_dms(0.5, 2), ners.rad_to_hms(0.5, 2)],
        "cart_to_hlp": ners.cart_to_hlp(station),
        "error": isinstance(raised(ners.get_eop, when, "nothing"), ners.NersException),
    }


def command(name, *words):
    program = [str(Path(sysconfig.get_path("scripts"), name)), *words]
    return subprocess.run(program, capture_output=True, text=True, check=True).stdout


def commands(folder):
    def answer(*words):
        return json.loads(command("polhode", *words, "--source", MESSAGE, "--format", "json"))

    copy, key = f"{folder}/copy.polhode", f"{folder}/server.key"
    command("polhode", "export", "-o", copy, "--source", MESSAGE)
    public = command("polhode-server", "keygen", key).strip()
    command("polhode-server", "build", "--input", MESSAGE, "-o", f"{folder}/built", "--key", key)
    fit = [sys.executable, "-m", "polhode_server.hindcast.fit", "--help"]
    return {
        "eop": answer("eop", WHEN, "--harmonics"),
        "matrix": answer("matrix", WHEN, "--scale", "tt", "--from", "teme", "--to", "itrs"),
        "series": answer("series", "2023-11-01", "2023-11-02", "1d", "--matrix", "--offline"),
        "sidereal": answer("sidereal", WHEN, "--longitude", "-70.4"),
        "info": answer("info")["id"],
        "export": polhode.load(copy).id,
        "build": polhode.load(f"{folder}/built", keys=public).matrix(WHEN),
        "ners_eop": float(
            command("ners_eop", "-p", "xpol", "-t", "2023.11.01").split()[-1].replace("D", "e")
        ),
        "fit": subprocess.run(fit, capture_output=True).returncode,
    }


def routes(folder):
    config = Path(folder, "server.toml")
    config.write_text(f"formats = []\n[upstream.old]\nmirrors = {MESSAGE!r}\nmax_age = 'none'\n")
    run = [sys.executable, "-m", "polhode_server", "run", "--port", "0", "--config", config]
    run += ["--data-dir", f"{folder}/data"]
    with subprocess.Popen(run, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as daemon:
        try:
            url = daemon.stdout.readline().strip()
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

            def get(path):
                with opener.open(url + path) as response:
                    return {name: value for name, value in json.load(response).items() if "id" not in name}

            deadline = time.monotonic() + 120
            while not get("/v1/status")["ready"] and time.monotonic() < deadline:
                time.sleep(0.1)
            served = polhode.load(url, proxy="", on_stale="ignore", timeout=120)
            return {
                "message": served.matrix(WHEN),
                "eop": get(f"/v1/eop?time={WHEN}"),
                "matrix": get(f"/v1/matrix?time={WHEN}&scale=tt&source=teme&target=itrs"),
                "ready": get("/v1/status")["ready"],
            }
        finally:
            daemon.terminate()


def results():
    earth = polhode.load(MESSAGE)
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(HOME=folder, POLHODE_CACHE=f"{folder}/cache")
        Path(folder, ".ners_config").write_text(f"URL: {MESSAGE}\nLTP_USAGE: silent\n")
        return {
            "times": times(earth),
            "rotations": rotations(earth),
            "loading": loading(),
            "relativity": relativistic(earth),
            "ners": ners_module(),
            "commands": commands(folder),
            "routes": routes(folder),
        }


def objects():
    """What a program may have pickled."""
    earth = polhode.load(MESSAGE)
    return {
        "earth": earth,
        "time": Time(["2016-12-31T23:59:60.5", WHEN]),
        "rotator": earth.rotator(WHEN, "gcrs", "itrs"),
        "eop": earth.eop([WHEN, "2023-11-20"]),
        "site": SITE,
        "air": AIR,
        "angles": earth.angles(WHEN),
        "pointing": earth.observe("2023-11-01T08:00", SITE, 101.287, -16.716),
        "error": raised(earth.matrix, "1999-01-01"),
        "euler_angles": relativity.EulerAngles(0.1, 0.2, 0.3),
        "julian_date": relativity.JulianDate(2451545.0, 0.5, scale="tt"),
    }


if __name__ == "__main__":
    if sys.argv[1:]:
        for name, value in objects().items():
            Path(sys.argv[1], f"{name}.pickle").write_bytes(pickle.dumps(value))
    else:
        print(json.dumps(results(), default=lambda array: array.tolist()))
