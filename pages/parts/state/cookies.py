"""Two cookies: a secret that names the visit, and a mark that says it held files.

The mark outlives the server, so that after a restart the page can say what is gone. Both end when
the browser closes.
"""

import re
import secrets
from collections.abc import Mapping
from pathlib import Path

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_VISIT = "popcore_visit"
_KEEPER = st.components.v2.component(
    "keeper", js=(Path(__file__).parents[1] / "live/static/keeper.js").read_text(encoding="utf-8")
)


def _mark() -> str:
    """Servers on one computer share their cookies, so each has a mark of its own."""
    return f"popcore_held_{st.get_option('server.port')}"


def token_in(cookies: Mapping[str, str]) -> str | None:
    token = cookies.get(_VISIT)
    return token if isinstance(token, str) and re.fullmatch(r"[\w-]{43}", token) else None


def read() -> tuple[str | None, bool]:
    """The token, and whether the browser bears the mark."""
    return token_in(st.context.cookies), st.context.cookies.get(_mark()) == "1"


def keep(*, held: bool) -> None:
    """Set or clear the mark, and have the page drawn afresh whenever its connection returns."""
    with st.container(key="keeper"):
        _KEEPER(key="keeper.js", data={"mark": _mark(), "held": held}, on_back_change=lambda: None)


def middleware(app: ASGIApp) -> ASGIApp:
    """Gives the secret to a browser that has none, along with the page itself."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        async def with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("content-type", "").startswith("text/html"):
                    secure = "; Secure" * (scope["scheme"] == "https")
                    cookie = f"{_VISIT}={secrets.token_urlsafe(32)}; Path=/; HttpOnly; SameSite=Lax"
                    headers.append("set-cookie", cookie + secure)
                    headers["cache-control"] = "no-store"
            await send(message)

        if scope["type"] != "http" or token_in(HTTPConnection(scope).cookies):
            return await app(scope, receive, send)
        # A page that the browser has kept would come back as "not modified", with no cookie.
        fresh = [pair for pair in scope["headers"] if not pair[0].startswith(b"if-")]
        return await app({**scope, "headers": fresh}, receive, with_cookie)

    return serve
