"""What the server offers beside Streamlit: our scripts, Plotly's, and the frames of a drag."""

import asyncio
import gzip
import json
import logging
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.resources import files
from pathlib import Path

import plotly
import streamlit as st
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from pages.parts.live.mount import FRAME_THREAD, ROUTE
from pages.parts.state import cookies

_SCRIPTS = {path.name: path for path in Path(__file__).with_name("static").glob("*.js")}
_JAVASCRIPT = "text/javascript"
_LARGEST_REQUEST = 4000  # bytes
# One worker, and one request for each tab: under load, frames thin out and no queue grows.
_WORKER = ThreadPoolExecutor(1, FRAME_THREAD)


@cache
def _plotly(*, packed: bool) -> bytes:
    content = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return gzip.compress(content, 1) if packed else content


def _script(request: Request) -> Response:
    name, headers = request.path_params["name"], {"cache-control": "no-cache"}
    if name in _SCRIPTS:
        return Response(_SCRIPTS[name].read_bytes(), 200, headers, _JAVASCRIPT)
    if name != "plotly.js":
        return PlainTextResponse("There is no such script.", 404)
    headers |= {"etag": f'"{plotly.__version__}"', "vary": "accept-encoding"}
    if request.headers.get("if-none-match") == headers["etag"]:
        return Response(None, 304, headers)
    packed = "gzip" in request.headers.get("accept-encoding", "")
    headers |= {"content-encoding": "gzip"} if packed else {}
    return Response(_plotly(packed=packed), 200, headers, _JAVASCRIPT)


async def _asked(request: Request) -> tuple[str, dict[str, str]]:
    body = b""
    async for part in request.stream():
        if len(body := body + part) > _LARGEST_REQUEST:
            raise ValueError
    match json.loads(body):
        case {"secret": str(secret), "moved": dict(moved)}:
            if all(isinstance(text, str) for text in moved.values()):
                return secret, moved
    raise ValueError


async def _frame(request: Request) -> Response:
    # Not at the top: the server starts sooner without the mathematics.
    from pages.parts.live import following
    from popcore import InputError

    try:
        secret, moved = await _asked(request)
    except (ValueError, RecursionError):
        return PlainTextResponse("This is not a request for a frame.", 400)
    lead = following.LEADS.get(secret)
    if lead is None or lead.drawing.tab.token not in (None, cookies.token_in(request.cookies)):
        return PlainTextResponse("No page of yours has that secret.", 403)
    if lead.busy:
        return PlainTextResponse("Wait for the last frame.", 429)
    lead.busy = True
    try:
        found = await asyncio.wrap_future(_WORKER.submit(following.frame, lead, moved))
        return JSONResponse(found, headers={"cache-control": "no-store"})
    except InputError as error:
        return PlainTextResponse(str(error), 400)
    except Exception:
        logging.getLogger(__name__).exception("A frame failed")
        return PlainTextResponse("popcore failed on this frame.", 500)
    finally:
        lead.busy = False


def routes() -> list[Route]:
    base = "/".join(filter(None, [st.get_option("server.baseUrlPath").strip("/"), ROUTE]))
    return [Route(f"/{base}/frame", _frame, methods=["POST"]), Route(f"/{base}/{{name}}", _script)]
