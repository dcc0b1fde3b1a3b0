"""The non-dominated feasible samples from which the search for a front goes on."""

import numpy as np

from sbdo_cli.algorithms.auto.samples import Samples
from sbdo_cli.numerics.arrays import Floats, Integers
from sbdo_cli.numerics.linear import row_squares

# This bounds the time for a round. The result holds every non-dominated design all the same.
_MOST_MEMBERS = 150


class WorkingFront:
    def __init__(self, samples: Samples) -> None:
        self._samples, self._seen = samples, 0
        self.members: Integers = np.empty(0, np.int64)
        self.ranges: Floats = np.ones(samples.objectives)

    @property
    def values(self) -> Floats:
        return self._samples.values[self.members, : self._samples.objectives]

    def distances_from(self, point: Floats) -> Floats:
        """Squared, of each member from a vector of objectives, in units of the front's ranges."""
        return row_squares((self.values - point) / self.ranges)

    def update(self) -> float:
        """Take in the new samples, and give the sum of the margins by which they pass the front."""
        samples, gain = self._samples, 0.0
        for number in (self._seen + np.flatnonzero(samples.violations[self._seen :] == 0)).tolist():
            leads = (self.values - samples.values[number, : samples.objectives]) / self.ranges
            if (margin := leads.max(axis=1).min(initial=1.0)) > 0:
                self.members = np.append(self.members[leads.min(axis=1) < 0], number)
                gain += min(margin, 0.1)
                self._find_ranges()
        self._seen = samples.count
        if len(self.members) > _MOST_MEMBERS * 4 // 3:
            self._thin_out()
        return gain

    def _find_ranges(self) -> None:
        """A front of one point has none, so the spread of the first samples stands in."""
        self.ranges = np.ptp(self.values, axis=0)
        if not self.ranges.all():
            first = self._samples.values[:1000, : self._samples.objectives]
            spread = np.nanmax(first, axis=0) - np.nanmin(first, axis=0)
            self.ranges = np.where(self.ranges > 0, self.ranges, np.where(spread > 0, spread, 1.0))

    def _thin_out(self) -> None:
        """Keep the extremes, and then ever the member that is farthest from those kept."""
        values, kept = self.values, []
        nearest, extremes = np.full(len(values), np.inf), values.argmin(axis=0).tolist()
        for _ in range(_MOST_MEMBERS):
            kept.append(extremes.pop() if extremes else int(nearest.argmax()))
            nearest = np.minimum(nearest, row_squares((values - values[kept[-1]]) / self.ranges))
        self.members = self.members[np.unique(kept)]
