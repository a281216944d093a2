"""Where the server listens, and the address that students are given."""

import errno
import ipaddress
import re
import socket
import struct
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import segno

from ..._model.checks import InputError

_BACKLOG = 1024
_HOST = r"https?://[^\s/?#]{1,200}"
_URL = re.compile(_HOST + r"(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]{0,60}){0,8}/?")


@dataclass(frozen=True)
class Site:
    """`url` is for students and `own_url` for this computer. `local` means that no other can connect."""

    url: str
    own_url: str
    local: bool

    @property
    def path(self) -> str:
        """Under which a proxy serves it, such as /rm."""
        return re.sub(_HOST, "", self.url)

    def link(self, code: str, secret: str = "") -> str:
        """What follows the # stays in the browser, and out of every log."""
        return f"{self.url}/?game={code}" + (secret and f"#{secret}")

    def invitation(self, code: str, secret: str = "") -> dict[str, str | bool]:
        link = self.link(code, secret)
        return {"url": self.url, "link": link, "qr": _qr_code(link), "local": self.local}


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except (OSError, TypeError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use. Choose another with --port") from None
        raise InputError(f"cannot listen on {host!r}, port {port}: {error}") from None
    # Connections inherit this. Without it a reply's body can wait 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def site_of(host: str, port: int, url: str | None = None) -> Site:
    """`host` is the numeric address that the server is bound to."""
    if url is not None and not _URL.fullmatch(url):
        raise InputError(
            f"--url must look like http://name-or-address:{port} or https://name/path, not {url!r:.200}"
        )
    if url is not None and re.match(_HOST + r"/(api|pages|teacher|projector)(/|$)", url):
        raise InputError(f"--url must be the students' address, and its path none of the game's own: {url!r}")
    own = shared = host
    if ipaddress.ip_address(host).is_unspecified:
        own = "::1" if ":" in host else "127.0.0.1"
        shared = own if ":" in host else min(own_addresses(), key=_unlikeliness, default=own)
    local = url is None and ipaddress.ip_address(shared).is_loopback
    return Site(url.rstrip("/") if url else _url(shared, port), _url(own, port), local)


def own_addresses() -> list[str]:
    """This computer's IPv4 addresses, asked of the operating system."""
    found: list[str] = []
    if sys.platform == "win32":
        with suppress(OSError):
            found = socket.gethostbyname_ex(socket.gethostname())[2]
    else:
        import fcntl

        get_address = 0x8915 if sys.platform == "linux" else 0xC0206921  # SIOCGIFADDR
        for _, name in socket.if_nameindex():
            with suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as handle:
                reply = fcntl.ioctl(handle, get_address, struct.pack("256s", name.encode()))
                if not name.startswith(("docker", "br-", "bridge", "virbr", "vmnet", "vbox", "tun", "utun")):
                    found.append(socket.inet_ntoa(reply[20:24]))
    return found


def _unlikeliness(text: str) -> tuple[bool, ...]:
    address = ipaddress.ip_address(text)
    return address.is_loopback, address.is_link_local, not address.is_private


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


@lru_cache(maxsize=16)
def _qr_code(link: str) -> str:
    return segno.make_qr(link).svg_data_uri(light="white", omitsize=True)
