"""Criterion E for a structured model."""

from numpy.typing import ArrayLike

from popcore import checks, risk
from popcore.errors import InputError
from popcore.red_list.criteria import FURTHEST
from popcore.risk.simulation import usual_runs
from popcore.risk.start import shared_out
from popcore.stochastic import Environment


def extinction(
    environment: Environment,
    mature: float,
    *,
    females_only: bool = True,
    samples: ArrayLike | None = None,
    seed: int = 0,
) -> risk.Simulation:
    """The chance of falling below one individual within 100 years, for `thresholds`.

    The population starts at its stable structure. It has demographic chance where the matrix
    allows that.

    Parameters
    ----------
    environment
        The model. Its classes that reproduce are the mature ones.
    mature
        The mature individuals now, of both sexes.
    females_only
        Whether the model follows females alone, who are then half of them.
    samples, seed
        As in `risk.simulate`.
    """
    breeds = (environment.mean * environment.reproduction).any(axis=0)
    if not breeds.any():
        raise InputError("No class of this model reproduces, so none is mature.")
    adults = checks.positive(mature, "The number of mature individuals") / (1 + females_only)
    return risk.simulate(
        environment,
        shared_out(environment, max(adults, 1), breeds),
        years=FURTHEST,
        threshold=1,
        runs=usual_runs(environment),
        demographic=not environment.excess_survival,
        samples=samples,
        seed=seed,
    )
