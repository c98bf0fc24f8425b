"""What the caller and the environment say of reaching a host: its proxy, certificates and password."""

from __future__ import annotations

import netrc
import os
from ipaddress import ip_address
from urllib.parse import SplitResult, unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

_NETRC_PATHS = ("~/.netrc", "~/_netrc")  # the second is the custom on Windows


def proxy_for(url: str, proxy: str | None) -> str | None:
    """The proxy that a request will go through, if any."""
    if proxy is None:
        target = urlsplit(url)
        if _is_loopback(target) or proxy_bypass(target.netloc.rpartition("@")[2]):
            return None
        proxies = getproxies()
        proxy = proxies.get(target.scheme) or proxies.get("all")
    return (proxy if "://" in proxy else f"http://{proxy}") if proxy else None


def _is_loopback(address: SplitResult) -> bool:
    try:
        return ip_address(address.hostname or "").is_loopback
    except ValueError:
        return address.hostname == "localhost"


def trust_for(ca_file: str | os.PathLike[str] | None) -> str | None:
    """The certificates to trust, or None for those of SSL_CERT_FILE if it is set, else the system's."""
    if not ca_file and not os.environ.get("SSL_CERT_FILE"):
        ca_file = os.environ.get("REQUESTS_CA_BUNDLE") or os.environ.get("CURL_CA_BUNDLE")
    return os.fspath(ca_file) if ca_file else None


def written_login(address: SplitResult) -> str | None:
    """The user and password, joined by a colon, where the address itself has them."""
    if address.username is None:
        return None
    return f"{unquote(address.username)}:{unquote(address.password or '')}"


class Logins:
    """The password for each address on the way from `url`. None goes to a host that it was not given for."""

    def __init__(self, url: str) -> None:
        self._first = urlsplit(url)
        paths = [os.environ["NETRC"]] if os.environ.get("NETRC") else map(os.path.expanduser, _NETRC_PATHS)
        self._path = next(filter(os.path.isfile, paths), None) or os.environ.get("NETRC")
        self._by_host: dict[str, str] = {}
        self._fault = ""
        try:
            machines = netrc.netrc(self._path).hosts if self._path else {}
        except OSError as error:
            self._fault = f"cannot be read: {error.strerror}"
        except (netrc.NetrcParseError, ValueError):  # its text may quote a password
            self._fault = "is not a valid netrc file in UTF-8 with no byte order mark"
        else:
            machines.pop("default", None)  # which would go to any host
            self._by_host = {host.lower(): f"{user}:{secret}" for host, (user, _, secret) in machines.items()}

    def at(self, address: SplitResult) -> str | None:
        is_first_host = (address.hostname, address.port) == (self._first.hostname, self._first.port)
        if written := written_login(address) or (is_first_host and written_login(self._first)):
            return written
        # Whoever can alter a plain reply could otherwise redirect to any host, and read its password.
        if address.scheme == "https" or is_first_host or _is_loopback(address):
            return self._by_host.get(address.hostname or "")
        return None

    def advice(self, address: SplitResult) -> str:
        """For a host that answered 401."""
        if self.at(address):
            return f"{address.hostname} refused the password"
        if self._fault:
            return f"{address.hostname} needs a password, and {self._path} {self._fault}"
        if address.hostname in self._by_host:
            return f"{address.hostname} needs a password, which a redirect is given over HTTPS only"
        return f"put 'machine {address.hostname} login USER password PASSWORD' in {self._path or '~/.netrc'}"
