"""Every regression on the first predictor and some of the others, by the sweep operator."""

from dataclasses import dataclass

import numpy as np

from popcore.checks import Array
from popcore.errors import InputError, named, quote


@dataclass(frozen=True)
class Regressions:
    """Arrays run over the models, from the first predictor alone to all, and then the predictors.

    Attributes
    ----------
    included
        Whether a predictor is in a model.
    estimates, standard_errors
        Of the coefficients. They mean something only where a predictor is included.
    rss, total
        Each model's residual sum of squares, and the response's own about its mean.
    correlation, inflation
        Each predictor's correlation with the response, and its variance inflation factor.
    """

    included: Array
    estimates: Array
    standard_errors: Array
    rss: Array
    total: float
    correlation: Array
    inflation: Array

    @property
    def coefficients(self) -> Array:
        """p, with the intercept."""
        return np.asarray(self.included.sum(axis=1) + 1)


def _sweep(grams: Array, at: int) -> Array:
    """Take one more predictor into each model."""
    pivot = grams[:, at, at, None]
    row = grams[:, at] / pivot
    swept = grams - grams[:, :, at, None] * row[:, None]
    swept[:, at] = swept[:, :, at] = row
    swept[:, at, at] = -1 / pivot[:, 0]
    return np.asarray(swept)


def regressions(centred: Array, terms: list[str]) -> Regressions:
    """The last column of `centred` on the others, whose names are the `terms`."""
    scale = np.linalg.norm(centred, axis=0)
    gram = (centred / scale).T @ (centred / scale)
    swept, included = _sweep(gram[None], 0), np.arange(len(terms))[None] == 0
    for at in range(1, len(terms)):
        if swept[-1, at, at] < 1e-9:
            raise InputError(
                f"Column {quote(terms[at])} follows exactly from {named(terms[:at])}. Leave it out."
            )
        swept = np.concatenate([swept, _sweep(swept, at)])
        included = np.concatenate([included, included | (np.arange(len(terms)) == at)])
    unexplained, freedom = swept[:, -1, -1], len(centred) - included.sum(axis=1) - 1
    if unexplained[-1] < 1e-13:
        raise InputError(
            "These columns explain the counts exactly, so there is no variance to compare models "
            "by."
        )
    units, diagonal = scale[-1] / scale[:-1], np.abs(np.diagonal(swept, axis1=1, axis2=2)[:, :-1])
    return Regressions(
        included,
        swept[:, :-1, -1] * units,
        np.sqrt(diagonal * (unexplained / freedom)[:, None]) * units,
        unexplained * scale[-1] ** 2,
        float(scale[-1] ** 2),
        gram[:-1, -1],
        diagonal[-1],
    )
