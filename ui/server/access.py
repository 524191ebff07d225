"""Who may use the page: the rules for ``Host``, ``Origin`` and the token."""

import contextlib
import ipaddress
import re
import secrets
import socket
from dataclasses import dataclass, field

from myoedge.core.errors import InputError

_LEAST_TOKEN = 12
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach that name or address."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True)
class Access:
    """The rules for a server that listens on one address."""

    names: frozenset[str] = frozenset({"localhost"})
    """By which it may be called, besides its own addresses."""
    token: str | None = field(default=None, repr=False)

    @classmethod
    def for_listening(cls, host: str, token: str | None = None) -> "Access":
        """Beyond loopback there is always a token: a new one, unless it is given."""
        if token is not None and not re.fullmatch(rf"[A-Za-z0-9._~-]{{{_LEAST_TOKEN},200}}", token):
            raise InputError(
                "--token is too short, or has characters that an address cannot carry.",
                f"Give {_LEAST_TOKEN} or more letters and digits, or leave it out.",
            )
        if is_loopback(host):
            return cls(token=token)
        own = socket.gethostname().lower()
        names = {"localhost", host.lower(), own, f"{own.partition('.')[0]}.local"}
        return cls(frozenset(names), token or secrets.token_urlsafe(18))

    def knows_host(self, header: str, own_address: str) -> bool:
        """Another site can point its own name at this machine, so a name counts only if it is ours.

        The port is free, because an SSH tunnel changes it.
        """
        if not (found := _HOST.fullmatch(header.lower())):
            return False
        name = found[1] or found[2]
        with contextlib.suppress(ValueError):
            if ipaddress.ip_address(name) == ipaddress.ip_address(own_address):
                return True
        return name in self.names or is_loopback(name)

    def accepts_token(self, given: str | None) -> bool:
        """Anything passes where no token is needed."""
        if self.token is None:
            return True
        return secrets.compare_digest((given or "").encode(errors="replace"), self.token.encode())


def is_own_origin(origin: str | None, host: str) -> bool:
    """Browsers name the origin of every socket and every POST. Other programs need not."""
    return origin is None or origin.lower() in (f"http://{host.lower()}", f"https://{host.lower()}")
