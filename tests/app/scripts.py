"""Exported scripts, each in a process of its own, where it can lean on nothing that the app loaded.

The processes are forked from one that has only imported popcore, which saves seconds for each.
"""

import contextlib
import io
import multiprocessing
import runpy
from concurrent.futures import ProcessPoolExecutor

if "forkserver" in multiprocessing.get_all_start_methods():
    (_CONTEXT := multiprocessing.get_context("forkserver")).set_forkserver_preload(["popcore"])
else:
    _CONTEXT = multiprocessing.get_context("spawn")


def _run(path):
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    with contextlib.redirect_stdout(output):
        runpy.run_path(path, run_name="__main__")
    output.seek(0)
    return output.read().splitlines()


def printed(path):
    with ProcessPoolExecutor(1, _CONTEXT) as pool:
        return pool.submit(_run, str(path)).result()
