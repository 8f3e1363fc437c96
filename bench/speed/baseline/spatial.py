"""The graph `spatial` in NumPy and SciPy, at 1 kHz, with all that it learned taken from myoflow's model file."""
import base64
import json
from pathlib import Path

import numpy as np
from scipy import signal, special

from features import RATE, burg, cepstrum

FLOOR, LOADING = 1e-6, 0.01


def filter_bank(bands):
    edges = [10, *np.linspace(0, RATE / 2, bands + 1)[1:-1]]
    passes = [signal.butter(2, band, "bandpass", fs=RATE, output="sos") for band in zip(edges, edges[1:])]
    return [*passes, signal.butter(2, edges[-1], "highpass", fs=RATE, output="sos")]


def log_covariance(windows):
    """The lower triangles of the matrix logarithms, for (channels, windows, samples) in single precision."""
    x = windows.swapaxes(0, 1)
    values, vectors = np.linalg.eigh(x @ x.swapaxes(1, 2) / x.shape[-1])
    values += LOADING * values.mean(1, keepdims=True) + FLOOR
    logarithm = (vectors * np.log(values)[:, None]) @ vectors.swapaxes(1, 2)
    rows, columns = np.tril_indices(x.shape[1])
    return logarithm[:, rows, columns] * np.where(rows == columns, 1, np.sqrt(2))


class Spatial:
    length, step = 150, 50

    def __init__(self, path):
        self.learned = json.loads(Path(path).read_text())["learned"]
        self.filters = [*filter_bank(4), *filter_bank(1)]
        self.classes_ = np.array(self.learned["kernelRidge"]["classes"])
        kernel = self.learned["kernelRidge"]["parameters"]
        integers = np.frombuffer(base64.b64decode(kernel["centers"]), "<i2").reshape(len(kernel["steps"]), -1)
        self.centres = (integers.T * kernel["steps"]).astype(np.float32)
        self.origin, self.gamma = np.array(kernel["origin"]), kernel["gamma"]
        self.weights, self.biases = np.array(kernel["weights"]).T, np.array(kernel["biases"])

    def standardize(self, name, rows):
        return (rows - self.learned[name]["mean"]) * self.learned[name]["gain"]

    def features(self, samples, way, batch):
        raw = np.ascontiguousarray(samples.T)
        scaled = (raw - raw[:, :1]) * np.array(self.learned["equalizeChannels"]["gain"])[:, None]
        *bands, wide = (signal.sosfilt(sections, scaled) for sections in self.filters)
        bands = [band.astype(np.float32) for band in bands]
        span, rows = (batch - 1) * self.step + self.length, []
        for start in range(0, len(samples) - self.length + 1, batch * self.step):
            parts = (x[:, start : start + span] for x in (*bands, wide, raw))
            *in_bands, in_wide, in_raw = (way(part, self.length, self.step) for part in parts)
            covariances = np.hstack([log_covariance(band.windows) for band in in_bands])
            spectra = np.transpose(cepstrum(burg(in_wide.windows))).reshape(len(covariances), -1)
            levels = in_raw.total(in_raw.x).T / self.length * self.learned["levels"]["weights"]
            blocks = self.standardize("covariances", covariances), self.standardize("spectra", spectra), levels
            rows.append(np.hstack(blocks))
        return np.concatenate(rows)

    def predict_proba(self, rows):
        x = (rows - self.origin).astype(np.float32)
        distances = x @ (-2 * self.centres)
        distances += np.square(x).sum(1, keepdims=True)
        distances += np.square(self.centres).sum(0)
        distances *= -self.gamma
        return special.softmax(np.exp(distances, out=distances) @ self.weights + self.biases, axis=1)
