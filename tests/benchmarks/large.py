"""How long each view holds the page for a large model, before it answers or shows progress."""

import time
from unittest import mock

import numpy as np
import pandas as pd
from streamlit.delta_generator import DeltaGenerator

from pages.parts import frame
from pages.parts.state.drawing import Waiting
from tests.app.visitor import PAGES, Visitor
from tests.benchmarks.measure import seconds


def _life_table(ages):
    survival = np.r_[0.5, np.linspace(0.97, 0.7, ages - 2), 0]
    births = 0.2 * (np.arange(ages) >= 10)
    return pd.DataFrame({"age": range(ages), "px": survival, "mx": births}).to_csv(index=False)


def _dense(classes):
    a = np.random.default_rng(0).uniform(0.2, 1, (classes, classes))
    a *= 0.85 / a.sum(axis=0)
    a[0, 1:] = 0.2
    return pd.DataFrame(a.round(6)).to_csv(index=False, header=False)


def _timed_view(visitor, view):
    """The longest time in the view without an answer or a sign of progress."""
    real, marks, waits = frame._guarded, [], []

    def timed(*args):
        marks[:] = [time.perf_counter()]
        try:
            return real(*args)
        finally:
            waits.append(np.diff([*marks, time.perf_counter()]).max())

    def progress(*_):
        marks.append(time.perf_counter())
        if marks[-1] - marks[0] > 4:  # long work is abandoned, as a user would
            raise Waiting

    with (
        mock.patch.object(frame, "_guarded", timed),
        mock.patch.object(DeltaGenerator, "progress", progress),
    ):
        visitor.view(view).finish()
    return max(waits)


def views():
    models = {f"{n} ages": _life_table(n) for n in (100, 200)}
    models |= {f"{n} dense classes": _dense(n) for n in (44, 100, 200)}
    for name, content in models.items():
        times = {}
        for address, page in PAGES.items():
            if ("life_table" if "ages" in name else "matrix") in page.place.takes:
                visitor = Visitor(address).upload("large.csv", content)
                for view in page.views:
                    times[f"{address}, {view}"] = _timed_view(visitor, view)
                    if visitor.errors:
                        print(f"  {name}, {address}, {view}: {visitor.errors[0]}")
        slowest = sorted(times, key=times.get, reverse=True)[:2]
        print(
            f"  {name}: " + "; ".join(f"{seconds(times[view])} ({view})" for view in slowest),
            flush=True,
        )
