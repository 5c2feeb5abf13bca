import asyncio
import runpy
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser

from tests.shared import ROOT


def test_a_large_upload_never_touches_the_disk():
    async def body():
        yield b'--b\r\nContent-Disposition: form-data; name="f"; filename="f.csv"\r\n\r\n'
        yield b"1" * 5_000_000
        yield b"\r\n--b--\r\n"

    runpy.run_path(str(ROOT / "app.py"))
    parser = MultiPartParser(Headers({"content-type": "multipart/form-data; boundary=b"}), body())
    with mock.patch("tempfile.TemporaryFile", side_effect=AssertionError("written to disk")):
        # In a thread of its own, since an earlier browser test leaves a loop running in this one.
        form = ThreadPoolExecutor(1).submit(asyncio.run, parser.parse()).result()
    assert form["f"].size == 5_000_000
