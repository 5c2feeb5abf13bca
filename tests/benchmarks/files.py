"""Reading large files, and refusing those past a limit."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

import popcore
from popcore import vital_rates
from tests.benchmarks.measure import seconds
from tests.reading.test_files import PAST_LIMITS

_READ = """import sys, threading, time, psutil, popcore
process, peak = psutil.Process(), 0
reader = threading.Thread(target=popcore.read, args=(sys.argv[1], 'size_records'))
before, started = process.memory_info().rss, time.perf_counter()
reader.start()
while reader.is_alive():
    peak = max(peak, process.memory_info().rss)
    reader.join(0.02)
print(f'{time.perf_counter() - started:.1f} s, {(peak - before) / 2**20:.0f} MB')"""


def sizes():
    plants = vital_rates.simulate_plants(1_000_000).round(3)
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100_000, 1_000_000):
            plants.head(rows).to_csv(path := Path(folder, "plants.csv"), index=False)
            print(
                f"  Reading {rows:,} rows: "
                f"{subprocess.check_output([sys.executable, '-c', _READ, path], text=True).strip()}"
            )


def refusals():
    times = []
    for make, kind, _ in PAST_LIMITS:
        content, started = make(), time.perf_counter()
        with pytest.raises(popcore.InputError):
            popcore.read(content, kind)
        times.append(time.perf_counter() - started)
    print(f"  The slowest of {len(times)} refusals past a limit: {seconds(max(times))}")
