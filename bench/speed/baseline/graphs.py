"""The ready-made graphs in NumPy and scikit-learn."""
from dataclasses import dataclass
from typing import Callable

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier

import features
from windows import Single


@dataclass
class Graph:
    """Features of each channel, and a classifier of scikit-learn."""

    length: int
    step: int
    extract: Callable
    classifier: Callable = LinearDiscriminantAnalysis

    def features(self, samples, way, batch):
        """The features of all windows of (samples, channels), `batch` windows at a time."""
        span = (batch - 1) * self.step + self.length
        starts = range(0, len(samples) - self.length + 1, batch * self.step)
        parts = (np.ascontiguousarray(samples[start : start + span].T) for start in starts)
        return np.concatenate([features.table(self.extract, way(part, self.length, self.step)) for part in parts])

    def one_window(self, samples):
        return features.table(self.extract, Single(np.ascontiguousarray(samples.T)))


# Standardising and spectral regression come before the LDA of the tdpsd graph. All three are linear, and the
# regression spans LDA's own subspace, so the baseline is let off with the LDA alone.
GRAPHS = {
    "hudgins": Graph(150, 50, features.hudgins),
    "shoulder-tdpsd-lda": Graph(150, 50, features.tdpsd),
    "amputee-forest": Graph(150, 50, features.amputee_forest, lambda: RandomForestClassifier(random_state=0)),
    "trunk-sampen": Graph(500, 62, features.trunk_sampen),
}
