"""A real server on loopback and a real browser, for the browser tests and the benchmarks."""

import json
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

import run
from tests.shared import ROOT

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
APP = (sys.executable, "-m", "streamlit", "run", "app.py")
LAPTOP = {"width": 1366, "height": 768}
expect.set_options(timeout=20_000)


@contextmanager
def server(command=APP, cwd=ROOT, port=None):
    """Yields the address and the process, once the port answers."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = port or probe.getsockname()[1]
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [*command, f"--server.port={port}", "--server.headless=true"],
            cwd=cwd,
            stdout=log,
            stderr=log,
        )
        try:
            for _ in range(6000):
                with socket.socket() as probe:
                    if process.poll() is not None or not probe.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.02)
            assert process.poll() is None, "The server stopped."
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.terminate()
            process.wait()
            log.seek(0)
            if b"Traceback" in (output := log.read()):
                print(output.decode(errors="replace"))


@contextmanager
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=run.find_browser(), args=QUIET)


def frame(url, asked):
    """One frame of a drag, as the browser asks for it. A refusal raises HTTPError."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{url}/popcore/frame", json.dumps(asked).encode()) as reply:
        return json.load(reply)


def settle(page):
    """Wait until the script has ended, and every figure is drawn."""
    page.wait_for_timeout(300)
    page.wait_for_function(
        """() => document.querySelector('[data-test-script-state="notRunning"] h1')
        && !document.querySelector('[data-testid="stSkeleton"], [data-stale="true"]')
        && !document.querySelector('.stand-in, [data-waits]')
        && [...document.querySelectorAll('[class*="st-key-chart-"]')]
            .every(chart => chart.querySelector('.main-svg'))""",
        timeout=120_000,
    )
