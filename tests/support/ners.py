"""A NERS client that shares no code with polhode, and the real client's recorded values."""

import struct

import erfa
import numpy as np
from scipy.interpolate import BSpline

from polhode_shared.message.spline import Spline
from polhode_shared.models.zonal import DICKMAN_1993
from polhode_shared.units import tt_s_since_j2000
from support.data import ROOT

# A month of C04 about 2017-01-01, as polhode writes it but without the knots that only add size.
FIXTURE = ROOT / "fixtures/ners-2016.12.24.ners"
NRAD = 1e-9
EPOCH_NS = 946_684_800 * 10**9  # 2000-01-01


def tai_ns(seconds):
    """NERS times as polhode counts them."""
    return EPOCH_NS + np.rint(np.asarray(seconds) * 1e3).astype(np.int64) * 10**6


def euler_of(message, t):
    return Spline(message.rotation.tai_ns, message.rotation.values_rad)(tai_ns(t))


def harmonics_of(message, t):
    return message.harmonics.evaluate(tt_s_since_j2000(tai_ns(t)))


def recorded_values(shared_data):
    """The real client's epochs, E, H and M."""
    rows = np.loadtxt(shared_data / "ners/client-values.csv", delimiter=",", skiprows=1)
    return rows[:, 0], rows[:, 1:4], rows[:, 4:7], rows[:, 7:].reshape(-1, 3, 3).transpose(0, 2, 1)


def zonal_e3(shared_data, model, t):
    table = np.loadtxt(shared_data / f"ners/zonal-{model}.csv", delimiter=",", skiprows=1)
    u = (t - 43200 + 32.184)[:, None]
    angle = table[:, 0] + table[:, 1] * u + table[:, 2] * u**2 / 2
    return np.cos(angle) @ table[:, 3] + np.sin(angle) @ table[:, 4]


def as_2021_format(data, zonal_model):
    """A message in the 2016 format, relabelled and with the name of a zonal tide model put in."""
    return data[:192].replace(b"2016.12.24", b"2021.08.24") + zonal_model.ljust(24).encode() + data[192:]


class ReferenceClient:
    """Without the publishers' files, it takes the zonal tides from polhode."""

    def __init__(self, data, shared_data=None):
        self.shared_data = shared_data
        assert data[:64] == data[64:128]
        shift = 24 if b"2021.08.24" in data[:64] else 0
        named = data[192:216].decode().strip() if shift else "Dickman 1993"
        self.zonal = {
            "Dickman 1993": "dickman-1993",
            "Ray & Erofeeva 2014": "ray-erofeeva-2014",
            "None": None,
        }[named]
        self.urls = [data[at + shift : at + shift + 128].decode().strip() for at in range(440, 1592, 128)]
        self.epochs = struct.unpack_from("<13d", data, 1720 + shift)
        self.counts = struct.unpack_from("<8i", data, 1824 + shift)
        n12, n3, nc, nl, nj, terms, rates, status = self.counts
        assert status == 1
        numbers = np.frombuffer(data[1856 + shift :], "<f8")
        sizes = [n12, n3, nc, nl, nj, 3 * terms, 3 * rates, 2 * (n12 + 2), n3 + 2, 3 * (nc + 2)]
        sizes += [3 * (nl + 2), nj, 4 * terms, 4 * rates]
        assert numbers.size == sum(sizes)
        block = np.split(numbers, np.cumsum(sizes))
        self.knots = block[:4]
        self.splines = [
            BSpline(np.r_[[knots[0]] * 3, knots, [knots[-1]] * 3], values.reshape(-1, knots.size + 2).T, 3)
            for knots, values in zip(block[:4], block[7:11], strict=True)
        ]
        self.leap_epochs, self.utc_minus_tai = block[4], block[11]
        self.terms = block[5].reshape(3, -1), block[12].reshape(4, -1)
        self.rate_terms = block[6].reshape(3, -1), block[13].reshape(4, -1)

    def euler(self, t):
        pole, axial, final, long_term = self.splines
        forecast = np.hstack([pole(t), axial(t)])
        value = np.where((t <= self.knots[0][-1])[:, None], forecast, long_term(t))
        if self.zonal and self.shared_data:
            value[:, 2] += zonal_e3(self.shared_data, self.zonal, t)
        elif self.zonal:
            value += DICKMAN_1993.evaluate(tt_days(t) * 86400)
        return np.where((t <= self.knots[2][-4])[:, None], final(t), value)

    def harmonics(self, t):
        u = (t - 43200)[:, None]
        total = 0
        for ((p, q, r), (c, s, c3, s3)), factor in ((self.terms, 1), (self.rate_terms, u - self.epochs[2])):
            angle = p + q * u + r * u**2 / 2
            cos, sin = np.cos(angle), np.sin(angle)
            total = total + factor * np.c_[cos @ c + sin @ s, sin @ c - cos @ s, cos @ c3 + sin @ s3]
        return total

    def matrix(self, t):
        """IAU 2006/2000A from ERFA, turned to the real client's pole and origin."""
        x, y, _ = erfa.xys06a(erfa.DJ00, tt_days(t))
        own_x, own_y = pole_of_iau_2000(tt_days(t))
        frame = erfa.rv2m(np.c_[own_y - y, x - own_x, np.full_like(x, -0.457 * NRAD)])
        return frame @ iau_matrix(t, self.euler(t), self.harmonics(t))


def pole_of_iau_2000(days):
    """X and Y by IERS Conventions (2003), chapter 5, up to T^3, with the bias as nutation."""
    zeta, theta, z, obliquity = (
        np.polyval(arcsec, days / 36525) * erfa.DAS2R
        for arcsec in (
            (0.0179663, 0.3019015, 2306.0809506, 2.5976176),
            (-0.0418251, -0.4269353, 2004.1917476, 0),
            (0.0182273, 1.0947790, 2306.0803226, -2.5976176),
            (0.001813, -0.00059, -46.8150, 84381.448),
        )
    )
    dpsi, deps = (np.transpose(erfa.nut00a(erfa.DJ00, days)) + erfa.bi00()[:2]).T
    matrix = erfa.numat(obliquity, dpsi, deps) @ erfa.rz(-z, erfa.ry(theta, erfa.rz(-zeta, np.eye(3))))
    return matrix[:, 2, 0], matrix[:, 2, 1]


def tt_days(t):
    return (t - 43200 + 32.184) / 86400


def iau_matrix(t, euler, harmonics, offsets=(0, 0)):
    """Terrestrial to celestial, by the IERS Conventions (2010), chapter 5."""
    x, y, s = erfa.xys06a(erfa.DJ00, tt_days(t))
    days, second = np.divmod(t - 43200, 86400)
    angle = erfa.era00(erfa.DJ00 + days, second / 86400) - euler[:, 2]
    pole = erfa.pom00(euler[:, 1], euler[:, 0], erfa.sp00(erfa.DJ00, tt_days(t)))
    to_terrestrial = erfa.c2tcio(erfa.c2ixys(x + offsets[0], y + offsets[1], s), angle, pole)
    return to_terrestrial.transpose(0, 2, 1) @ erfa.rv2m(harmonics)


def angle_nrad(first, second):
    """The angle of the rotation between matrices."""
    return np.linalg.norm(first - second, axis=(-2, -1)) / np.sqrt(2) / NRAD
