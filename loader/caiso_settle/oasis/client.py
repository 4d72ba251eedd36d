"""Asking OASIS one thing at a time: pauses, redirects, proxies, limits on a reply, and bounded retries."""

import ipaddress
import os
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Protocol
from urllib.parse import unquote, urljoin
from urllib.request import getproxies, proxy_bypass

import truststore
import urllib3
from urllib3 import exceptions
from urllib3.util import Url, parse_url

from caiso_settle.common.errors import UserError
from caiso_settle.common.version import __version__
from caiso_settle.oasis.replies import Reply, Verdict, judge

DEFAULT_URL = "https://oasis.caiso.com/oasisapi"
PAUSE_SECONDS = 5.5  # CAISO allows one request in five seconds
TIMEOUT_SECONDS = 300
MOST_BYTES = 256 * 2**20
MOST_REDIRECTS = 5

_CONNECT_SECONDS = 30
_PIECE_BYTES = 2**16
_UNKNOWN_ISSUER = (2, 18, 19, 20, 21)  # OpenSSL's numbers
# The wait before each further try, in pauses. A fault gets 4 tries in all, throttling 6, and a file that is still
# being built 8, over about five minutes.
_WAITS = {
    Verdict.FAULT: (1, 2, 4),
    Verdict.THROTTLED: (1, 2, 4, 8, 12),
    Verdict.BEING_BUILT: (1, 2, 4, 8, 12, 12, 12),
}


class Clock(Protocol):
    """Remembers when OASIS was last called."""

    def mark(self) -> None: ...

    def seconds_since(self) -> float: ...


@dataclass(frozen=True)
class Address:
    url: str
    loopback_pause: float = PAUSE_SECONDS

    @classmethod
    def from_environment(cls) -> "Address":
        url = (os.environ.get("CAISO_SETTLE_OASIS_URL") or DEFAULT_URL).strip().rstrip("/")
        parsed = _web_address(url)
        if not parsed or parsed.query or parsed.auth:
            raise UserError(f"CAISO_SETTLE_OASIS_URL must be an http or https address, like {DEFAULT_URL}.")
        with suppress(ValueError):
            if 0 <= (pause := float(os.environ.get("CAISO_SETTLE_OASIS_PAUSE") or PAUSE_SECONDS)) <= 3600:
                return cls(url, pause)
        raise UserError("CAISO_SETTLE_OASIS_PAUSE must be a number of seconds, from 0 to 3600.")

    def pause_before(self, url: str) -> float:
        """Only a server on this machine may be asked faster than CAISO allows."""
        host = (parse_url(url).host or "").strip("[]")
        with suppress(ValueError):
            if host == "localhost" or ipaddress.ip_address(host).is_loopback:
                return self.loopback_pause
        return max(self.loopback_pause, PAUSE_SECONDS)


@dataclass(frozen=True)
class Client:
    address: Address
    clock: Clock
    timeout: float = TIMEOUT_SECONDS
    note: Callable[[str], None] = lambda _message: None

    def ask(self, query: str) -> Reply:
        """The first reply that is not worth asking again for, or else the last."""
        url, tries, pauses = f"{self.address.url}/{query}", 0, 1
        while True:
            reply = self._follow(url, pauses)
            waits = _WAITS.get(reply.verdict, ())
            if tries >= len(waits):
                return replace(reply, reason=f"{reply.reason} (tried {tries + 1} times)") if waits else reply
            pauses, tries = waits[tries], tries + 1
            self.note(f"OASIS: {reply.reason}. Asking again in {pauses * self.address.pause_before(url):.0f} s.")

    def _follow(self, url: str, pauses: int) -> Reply:
        """Each hop is a request of its own: it waits its turn, and may need another proxy."""
        for hop in range(MOST_REDIRECTS + 1):
            wait = self.address.pause_before(url) * (1 if hop else pauses)
            time.sleep(max(wait - max(self.clock.seconds_since(), 0), 0))
            self.clock.mark()  # now, in case this process is killed, and again when the reply is in
            reply = self._get(url)
            self.clock.mark()
            if isinstance(reply, Reply):
                return reply
            target = _web_address(reply)
            if not target or (url.lower().startswith("https:") and target.scheme != "https"):
                return Reply(Verdict.BARRED, "it redirects to an address that is not safe to follow")
            url = target.url
        return Reply(Verdict.BARRED, f"it redirects more than {MOST_REDIRECTS} times")

    def _get(self, url: str) -> Reply | str:
        """The reply, or where it redirects to."""
        deadline = time.monotonic() + self.timeout
        timeout = urllib3.Timeout(connect=min(_CONNECT_SECONDS, self.timeout), read=self.timeout)
        try:
            with (
                _pool(url) as pool,
                pool.request("GET", url, preload_content=False, retries=False, timeout=timeout) as response,
            ):
                if location := response.get_redirect_location():
                    return urljoin(url, location)
                body = bytearray()
                while piece := response.read1(_PIECE_BYTES):
                    body += piece
                    if len(body) > MOST_BYTES:
                        return Reply(Verdict.TOO_LARGE, f"the reply is larger than {MOST_BYTES // 2**20} MB")
                    if time.monotonic() > deadline:
                        raise exceptions.TimeoutError
                return judge(response.status, bytes(body))
        except exceptions.HTTPError as error:
            return self._failure(error)
        except ValueError:
            return Reply(Verdict.BARRED, "it redirects to an address that cannot be read")

    def _failure(self, error: exceptions.HTTPError) -> Reply:
        match error:
            case exceptions.ProxyError():
                return Reply(Verdict.FAULT, f"the proxy cannot be used: {_cause(error.original_error)}")
            case exceptions.SSLError(args=[ssl.SSLCertVerificationError() as cause, *_]):
                return Reply(Verdict.BARRED, _distrust(cause))
            case exceptions.NewConnectionError() | exceptions.SSLError():
                return Reply(Verdict.FAULT, f"cannot connect: {_cause(error)}")
            case exceptions.ConnectTimeoutError():
                return Reply(Verdict.FAULT, "cannot connect: timed out")
            case exceptions.TimeoutError():
                return Reply(Verdict.FAULT, f"no whole reply in {self.timeout:g} s")
        return Reply(Verdict.FAULT, f"the reply is damaged or cut short: {_cause(error)}")


def _web_address(url: str) -> Url | None:
    with suppress(exceptions.LocationParseError):
        parsed = parse_url(url)
        if parsed.scheme in ("http", "https") and parsed.host:
            return parsed
    return None


def _pool(url: str) -> urllib3.PoolManager:
    """By way of the proxy that https_proxy, http_proxy, all_proxy and no_proxy, or the system's settings, choose."""
    target, proxies = parse_url(url), getproxies()
    headers = {"User-Agent": f"caiso-settle/{__version__}"}
    setting = proxies.get(target.scheme or "") or proxies.get("all")
    if not setting or proxy_bypass(target.netloc or ""):
        return urllib3.PoolManager(headers=headers, ssl_context=_trust())
    proxy = _web_address(setting if "://" in setting else f"http://{setting}")
    if not proxy:  # the setting is not quoted, as it may hold a password
        raise UserError("The proxy setting cannot be used. Write it as http://user:password@host:port.")
    login = urllib3.make_headers(proxy_basic_auth=unquote(proxy.auth)) if proxy.auth else None
    return urllib3.ProxyManager(
        proxy._replace(auth=None).url,
        headers=headers,
        proxy_headers=login,
        ssl_context=_trust(),
        proxy_ssl_context=_trust(),
    )


def _trust() -> ssl.SSLContext:
    """The machine's own authorities. Python's default context, from 3.13, rejects many a company's root."""
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if file := os.environ.get("SSL_CERT_FILE"):
        try:
            context.load_verify_locations(file)
        except OSError as error:
            raise UserError(f"SSL_CERT_FILE is {file}, which cannot be used: {_cause(error)}") from error
    return context


def _distrust(error: ssl.SSLCertVerificationError) -> str:
    said = f"its certificate is not trusted: {(error.verify_message or _cause(error)).rstrip('.')}"
    if error.verify_code not in _UNKNOWN_ISSUER:
        return said
    return f"{said}. If your network has its own authority, add that to this machine's, or name it in SSL_CERT_FILE"


def _cause(error: BaseException) -> str:
    while inner := error.__cause__ or next((each for each in error.args if isinstance(each, Exception)), None):
        error = inner
    return " ".join(str(getattr(error, "strerror", None) or error).split())[:200]
