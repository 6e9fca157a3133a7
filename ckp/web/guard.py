"""Which requests reach the page, and the headers that go with every answer."""

import hmac
from collections.abc import Callable, Iterable
from typing import Any

Environ = dict[str, Any]
Application = Callable[[Environ, Any], Iterable[bytes]]

HOST = "127.0.0.1"
# The one address under the token that a local file may lead to. It only forwards to the first page.
ENTRY = "enter"
_NOTHING = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'"
# The shop's sheets have their styles inside them, and run nothing.
SHEETS_POLICY = f"{_NOTHING}; form-action 'none'; style-src 'unsafe-inline'"
_OWN = ("script-src", "style-src", "img-src", "connect-src", "form-action")
_HEADERS = {
    "Content-Security-Policy": "; ".join([_NOTHING, *(f"{kind} 'self'" for kind in _OWN)]),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def forwarding_page(address: str) -> bytes:
    head = f'<meta http-equiv="refresh" content="0;url={address}"><title>ckp</title>'
    return f'<!DOCTYPE html><html lang="en">{head}<a href="{address}">Open ckp</a>'.encode()


class Guard:
    """The `application` lies under /TOKEN/. A cookie would also go to every other local port."""

    def __init__(self, application: Application, port: int, token: str) -> None:
        self._application, self._token = application, token
        self._host = f"{HOST}:{port}".removesuffix(":80")
        self.address = f"http://{self._host}/{token}/"

    def __call__(self, environ: Environ, start_response: Any) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            return start_response(status, [*(_HEADERS | dict(headers)).items()], *error)

        token, _, rest = environ["PATH_INFO"].removeprefix("/").partition("/")
        if cause := self._refusal(environ, token, rest == ENTRY):
            text = f"Refused: {cause}. Paste the address that ckp serve printed into the browser.\n"
            start("403 Forbidden", [("Content-Type", "text/plain; charset=utf-8")])
            return [text.encode()]
        if rest == ENTRY:
            start("200 OK", [("Content-Type", "text/html; charset=utf-8")])
            return [forwarding_page("./")]
        inside = {"SCRIPT_NAME": f"/{self._token}", "PATH_INFO": f"/{rest}"}
        return self._application(environ | inside, start)

    def _refusal(self, environ: Environ, token: str, is_entry: bool) -> str:
        origin = f"http://{self._host}"
        if environ.get("HTTP_HOST") != self._host:
            return "this is another host name"
        site = "none" if is_entry else environ.get("HTTP_SEC_FETCH_SITE", "none")
        if environ.get("HTTP_ORIGIN", origin) != origin or site not in ("none", "same-origin"):
            return "the request comes from another origin"
        if not hmac.compare_digest(token.encode(), self._token.encode()):
            return "the address lacks the token, which is new at each start"
        return ""
