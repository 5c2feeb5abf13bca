"""Slow, plain versions that share no code with popcore: for tests, and as benchmark baselines."""

import numpy as np
from scipy import optimize, special


def eigenvalue(a):
    return np.abs(np.linalg.eigvals(a)).max()


def eigenvectors(a):
    """λ, u with sum 1, and v with v·u = 1."""
    (values, right), (others, left) = np.linalg.eig(a), np.linalg.eig(a.T)
    u, v = np.abs(right[:, values.real.argmax()]), np.abs(left[:, others.real.argmax()])
    return values.real.max(), u / u.sum(), v * u.sum() / (v @ u)


def leslie(survival, fecundity):
    a = np.diag(np.asarray(survival[: len(fecundity) - 1], float), -1)
    a[0] = fecundity
    if len(survival) == len(fecundity):
        a[-1, -1] += survival[-1]
    return a


def log_growth(matrices):
    """The yearly log growth of total size along a sequence of matrices: the usual method."""
    n, growth = np.ones(len(matrices[0])) / len(matrices[0]), np.empty(len(matrices))
    for year, a in enumerate(matrices):
        n = a @ n
        total = n.sum()
        growth[year] = np.log(total)
        n /= total
    return growth


def batch_mean(values, batches=100):
    """The mean of a correlated series, and its standard error."""
    means = values[len(values) % batches :].reshape(batches, -1).mean(axis=1)
    return means.mean(), means.std(ddof=1) / np.sqrt(batches)


def beta(rng, mean, variance, size):
    total = mean * (1 - mean) / variance - 1
    return rng.beta(mean * total, (1 - mean) * total, size)


def lotka(early, reproduction, adult, first, last):
    def gap(rate):
        ratio = adult / rate
        terms = last - first + 1
        total = terms if ratio == 1 else (1 - ratio**terms) / (1 - ratio)
        return early * reproduction * rate**-first * total - 1

    return optimize.brentq(gap, 0.2, 5, xtol=1e-12)


def class_likelihoods(size, following, seeds, edges):
    """For each of the study's three curves: minus its log-likelihood kernel, and start values."""
    classes, alive = len(edges) + 1, ~np.isnan(following)
    member = np.eye(classes)[np.searchsorted(edges, size, "right")].T
    n, deaths, total = member.sum(axis=1), member @ ~alive, member @ seeds
    mean, x = member / n[:, None], (size - size.mean()) / size.std()
    grown = member[:, alive] / member[:, alive].sum(axis=1, keepdims=True)
    moves = member[:, alive] @ np.eye(classes)[np.searchsorted(edges, following[alive], "right")]
    log_size, bounds = np.log(size[alive])[:, None], np.r_[-np.inf, np.log(edges), np.inf]

    def log(values):
        return np.log(np.maximum(values, 1e-300))

    def survival(theta):
        p = mean @ special.expit(theta[0] + theta[1] * x)
        return -((n - deaths) @ log(p) + deaths @ log(1 - p))

    def growth(theta):
        spread = np.sqrt(np.maximum(theta[2] + theta[3] * log_size, 1e-20))
        below = special.ndtr((bounds - theta[0] - theta[1] * log_size) / spread)
        return -(moves * log(grown @ np.diff(below))).sum()

    def fecundity(theta):
        f = mean @ np.maximum(theta[0] + theta[1] * x, 0)
        return n @ f - total @ log(f)

    line = np.polyfit(log_size[:, 0], np.log(following[alive]), 1)
    scatter = np.var(np.log(following[alive]) - np.polyval(line, log_size[:, 0]))
    return {
        "survival": (survival, [special.logit(min(alive.mean(), 0.99)), 0.1]),
        "growth": (growth, [line[1], line[0], scatter, 0]),
        "fecundity": (fecundity, np.polyfit(x, seeds, 1)[::-1]),
    }


def nelder_mead(size, following, seeds, edges):
    """The highest kernel that SciPy's Nelder–Mead finds for each curve."""
    return {
        kind: -optimize.minimize(function, start, method="Nelder-Mead").fun
        for kind, (function, start) in class_likelihoods(size, following, seeds, edges).items()
    }
