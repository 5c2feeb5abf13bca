"""`python run.py bench [names]`: each line beside its baseline, as rows of Markdown."""

import os
import platform
import sys

from tests import coverage
from tests.benchmarks import classroom, files, large, numerics, screen

BENCHMARKS = {
    "sliders": screen.sliders,
    "start": screen.start,
    **{function.__name__: function for function in numerics.ALL},
    "large": large.views,
    "classroom": classroom.thirty,
    "memory": classroom.memory,
    "files": files.sizes,
    "limits": files.refusals,
}
names, known = (
    sys.argv[1:] or list(BENCHMARKS),
    BENCHMARKS
    | {
        "coverage": coverage.main,
        "coverage-counts": coverage.counts,
        "coverage-crowding": coverage.crowding,
        "coverage-sites": coverage.sites_and_falls,
        "coverage-years": coverage.years,
    },
)
if set(names) - set(known):
    sys.exit(f"The benchmarks are: {', '.join(known)}.")
print(
    f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python "
    f"{platform.python_version()}"
)
print("| Work | popcore | Baseline | Ratio | Target |")
for name in names:
    known[name]()
