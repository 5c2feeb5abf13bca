"""Individuals as the likelihoods see them. The first axis of every array is the data set."""

from dataclasses import dataclass, fields, replace

import numpy as np

from popcore.checks import Array

# Beyond this many individuals, sizes are grouped finely within each class.
MOST_POINTS = 2_000


@dataclass(frozen=True)
class Sample:
    """Class totals, and the sizes that a curve is averaged over in each class (Eq. 4)."""

    totals: Array  # [set, class, outcome]: individuals by outcome, or all their offspring
    n: Array  # [set, class]
    size: Array  # [set, point]
    members: Array  # [set, class, point]: how many individuals of the class have that size
    scales: Array  # [set, 4]: mean and standard deviation of size, and of log size

    def __getitem__(self, sets: Array) -> "Sample":
        return Sample(*(getattr(self, part.name)[sets] for part in fields(self)))

    def __len__(self) -> int:
        return len(self.n)

    def scaled(self, size: Array, *, log: bool) -> Array:
        """Sizes on the scale of the fit, so that no result depends on their unit."""
        centre, sd = self.scales[:, 2 * log, None], self.scales[:, 2 * log + 1, None]
        return np.asarray(((np.log(size) if log else size) - centre) / sd)

    def at(self, sizes: Array) -> "Sample":
        """One data set's scales, with each of these sizes as a class of its own."""
        return replace(self, size=sizes[None], members=np.eye(len(sizes))[None])


def gather(
    size: Array, origin: Array, known: Array, outcome: Array, classes: int, outcomes: int
) -> Sample:
    """From arrays of [set, individual]. With `outcomes` 0, the outcome is a number of offspring.

    `origin` is −1 for those that take no part. A class with no known outcome adds nothing to the
    likelihood, and its curves are averaged over the sizes of all its members.
    """
    sets, width = len(size), max(outcomes, 1)
    known = known & (origin >= 0)
    cell = (np.arange(sets)[:, None] * classes + origin)[known]
    n = np.bincount(cell, minlength=sets * classes).reshape(sets, classes)
    if outcomes:
        totals = np.bincount(cell * width + outcome[known].astype(int), minlength=n.size * width)
    else:
        totals = np.bincount(cell, outcome[known], n.size)
    used = known | ((origin >= 0) & (np.take_along_axis(n, np.maximum(origin, 0), 1) == 0))
    order = np.argsort(~used, axis=1, kind="stable")[:, : used.sum(axis=1).max()]
    size, origin = (
        np.take_along_axis(part, order, 1) for part in (size, np.where(used, origin, -1))
    )
    size = np.where(origin >= 0, size, size[:, :1])
    if size.shape[1] > MOST_POINTS:
        size, members = map(
            np.array,
            zip(*(_grouped(x, o, classes) for x, o in zip(size, origin, strict=True)), strict=True),
        )
    else:
        members = (origin[:, None] == np.arange(classes)[:, None]).astype(float)
    weight = members.sum(axis=1) / members.sum(axis=(1, 2))[:, None]
    scales = []
    for x in (size, np.log(np.where(size > 0, size, 1))):
        centre = (weight * x).sum(axis=1)
        sd = np.sqrt((weight * (x - centre[:, None]) ** 2).sum(axis=1))
        scales += [centre, np.where(sd > 1e-12 * np.abs(centre), sd, 1)]
    return Sample(
        totals.reshape(sets, classes, width).astype(float),
        n.astype(float),
        size,
        members,
        np.column_stack(scales),
    )


def _grouped(size: Array, origin: Array, classes: int) -> tuple[Array, Array]:
    """Each class's sizes as the means of narrow bins, which moves a class average very little."""
    bins = max(MOST_POINTS // classes, 20)
    points, members = np.full((classes, bins), size[0]), np.zeros((classes, classes, bins))
    for k in np.unique(origin[origin >= 0]):
        x = size[origin == k]
        place = np.log(x) if x.min() > 0 else x
        which = ((place - place.min()) / (np.ptp(place) or 1) * (bins - 1)).round().astype(int)
        members[k, k] = count = np.bincount(which, minlength=bins)
        points[k] = np.where(count > 0, np.bincount(which, x, bins) / np.maximum(count, 1), x[0])
    return points.ravel(), members.reshape(classes, -1)
