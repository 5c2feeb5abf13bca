"""Named scenarios: compared on common random numbers, saved as JSON, and loaded again."""

import json
import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from popcore import limits, replicates
from popcore.errors import InputError, quote
from popcore.reading.cells import Source, bytes_of
from popcore.risk import simulation
from popcore.risk.management import Management
from popcore.risk.simulation import Simulation
from popcore.stochastic import Environment, SplitRates, VaryingRates, YearlyMatrices
from popcore.version import __version__

FORMAT, VERSION = "popcore-scenarios", 2
MOST = 12
_KINDS: dict[str, type[Environment]] = {
    "yearly_matrices": YearlyMatrices,
    "varying_rates": VaryingRates,
    "split_rates": SplitRates,
}


@dataclass(frozen=True)
class Scenarios:
    """One population under several kinds of management.

    Attributes
    ----------
    scenarios
        Up to 12 kinds of `Management`, by name.
    environment, start, years, threshold, runs, demographic, seed, counted, samples
        As in `simulate`.
    """

    environment: Environment
    start: ArrayLike
    scenarios: Mapping[str, Management]
    years: int = 50
    threshold: float = 1.0
    runs: int = 5000
    demographic: bool = False
    seed: int = 0
    counted: ArrayLike | None = None
    samples: ArrayLike | None = None

    @property
    def shared(self) -> dict[str, Any]:
        """The arguments of `simulate` that all the scenarios have in common."""
        return {p.name: getattr(self, p.name) for p in fields(self) if p.name != "scenarios"}

    def check(self) -> None:
        """Raise `InputError` unless every scenario can be simulated."""
        if not self.scenarios or not all(
            isinstance(name, str) and name.strip() for name in self.scenarios
        ):
            raise InputError("Give one or more scenarios, each with a name.")
        limits.check(len(self.scenarios), MOST, "scenarios")
        replicates.generator(self.seed)
        runs = replicates.count(self.runs, "The number of runs", 1)
        for plan in self.scenarios.values():
            model = simulation.prepare(
                self.environment,
                self.start,
                self.years,
                self.threshold,
                self.demographic,
                self.counted,
                plan,
                self.samples,
            )
        limits.check_work(
            len(self.scenarios) * simulation.work(model, runs),
            "Use fewer scenarios, runs or years.",
        )


@dataclass(frozen=True)
class Comparison:
    """Scenarios that met the same years, and which of them the runs can tell apart.

    Attributes
    ----------
    results
        Each scenario's simulation.
    table
        By scenario: risk, low, high, median_time, expected_minimum, minimum_low, minimum_high.
    """

    results: dict[str, Simulation]
    table: pd.DataFrame

    @property
    def _level(self) -> float:
        return 0.05 / max(len(self.results) - 1, 1)

    @property
    def least_risk(self) -> tuple[str, ...]:
        """The scenario with the least risk, then any that the paired runs cannot tell from it.

        The test is McNemar's exact one, at 5% shared among the comparisons.
        """
        names = sorted(self.results, key=lambda name: self.results[name].risk)
        fell = {name: np.asarray(self.results[name].fell) for name in names}

        def chance(name: str) -> float:
            worse, better = (
                (fell[a] & ~fell[b]).sum() for a, b in ((name, names[0]), (names[0], name))
            )
            return float(2 * special.bdtr(better, worse + better, 0.5)) if worse else 1.0

        return tuple(name for name in names if chance(name) >= self._level)

    @property
    def best(self) -> tuple[str, ...]:
        """Of those, the one with the highest expected minimum, then any that tie with it.

        A tie is by a paired t test, or a difference under 0.5%.
        """
        names = sorted(self.least_risk, key=lambda name: -self.results[name].expected_minimum)
        top = np.asarray(self.results[names[0]].minimum)

        def ties(name: str) -> bool:
            gain = top - self.results[name].minimum
            error = gain.std() / math.sqrt(max(len(gain) - 1, 1))
            least = special.stdtrit(max(len(gain) - 1, 1), 1 - self._level / 2) * error
            return bool(gain.mean() <= max(least, 0.005 * top.mean()))

        return tuple(filter(ties, names))


def compare(
    setup: Scenarios,
    *,
    executor: Executor | None = None,
    progress: replicates.Progress | None = None,
) -> Comparison:
    """Simulate each scenario through the same years, so that differences are not luck.

    Parameters
    ----------
    setup
        The population and its scenarios.
    executor, progress
        Where to run the work, and a function that is told the share done.
    """
    setup.check()
    results = {
        name: simulation.simulate(
            **setup.shared,
            management=plan,
            keep_runs=True,
            executor=executor,
            progress=replicates.stage(progress, index, len(setup.scenarios)),
        )
        for index, (name, plan) in enumerate(setup.scenarios.items())
    }
    rows = [
        (r.risk, *r.interval, r.median_time, r.expected_minimum, *r.expected_minimum_interval)
        for r in results.values()
    ]
    columns = [
        "risk",
        "low",
        "high",
        "median_time",
        "expected_minimum",
        "minimum_low",
        "minimum_high",
    ]
    return Comparison(results, pd.DataFrame(rows, list(results), columns, dtype=float))


def dumps(setup: Scenarios) -> str:
    """The scenarios with their population and settings, as the text of a file.

    Parameters
    ----------
    setup
        What `loads` gives back.
    """
    setup.check()
    kind = next(name for name, cls in _KINDS.items() if isinstance(setup.environment, cls))
    content: dict[str, Any] = {"format": FORMAT, "version": VERSION, "popcore": __version__}
    content |= {part.name: getattr(setup, part.name) for part in fields(setup)}
    content["environment"] = {"kind": kind, **setup.environment.arguments}
    if content["environment"]["reproduction"] is None:  # a later guess must not change the numbers
        content["environment"]["reproduction"] = setup.environment.reproduction
    content["scenarios"] = [
        {"name": name, **asdict(plan)} for name, plan in setup.scenarios.items()
    ]
    return (
        json.dumps(content, default=lambda value: np.asarray(value).tolist(), allow_nan=False)
        + "\n"
    )


def loads(text: str | bytes) -> Scenarios:
    """Read what `dumps` wrote. A field that this version does not know is an error, not a loss.

    Parameters
    ----------
    text
        The JSON of a scenario file, of this format version or an earlier one.
    """
    limits.check(len(text), limits.BYTES, "bytes")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError("This is not a scenario file: it is not valid JSON.") from None
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise InputError("This is not a popcore scenario file.")
    if (version := content.pop("version", None)) not in (1, VERSION) or isinstance(version, bool):
        raise InputError(
            f"This scenario file has format version {quote(version)}, and this popcore reads "
            f"versions 1 and {VERSION}. Update popcore."
        )
    content.pop("popcore", None)
    try:
        setup = _from_content(_from_version_1(content) if version == 1 else content)
        setup.check()
    except InputError as error:
        raise InputError(f"The scenario file cannot be used. {error}") from None
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise InputError(
            "The scenario file is damaged: a field is missing, unknown or of the wrong kind "
            f"({quote(error)})."
        ) from None
    return setup


def load(source: Source) -> Scenarios:
    """The same as `loads`, from a file.

    Parameters
    ----------
    source
        A path, bytes or an open file.
    """
    return loads(bytes_of(source))


def _from_version_1(content: dict[str, Any]) -> dict[str, Any]:
    """Where it named no reproduction cells, they were the first row apart from its first cell."""
    given = content["environment"]
    if given.get("reproduction") is None:
        size = len(given["mean"] if "mean" in given else given["matrices"][0])
        limits.check(size, limits.CLASSES, "classes")
        given["reproduction"] = np.outer(np.arange(size) == 0, np.arange(size) > 0)
    return content


def _from_content(content: dict[str, Any]) -> Scenarios:
    arguments, listed = dict(content["environment"]), content["scenarios"]
    plans = {entry.pop("name"): Management(**entry) for entry in listed}
    if len(plans) < len(listed):
        raise InputError("Two scenarios have the same name.")
    if not isinstance(content.get("demographic", False), bool):
        raise InputError("Demographic chance must be true or false.")
    content.update(environment=_KINDS[arguments.pop("kind")](**arguments), scenarios=plans)
    return Scenarios(**content)
