"""Ways to sum over the windows of a signal of shape (channels, samples). Sums have shape (channels, windows)."""
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


class Cut:
    """The usual way: cut the windows, and compute on an array of shape (channels, windows, samples)."""

    def __init__(self, signal, length, step):
        self.length = length
        self.windows = self.x = sliding_window_view(signal, length, axis=-1)[:, ::step]

    def spread(self, terms):
        return terms

    def total(self, terms):
        terms = self.spread(terms)
        if terms.dtype == bool:
            return terms.view(np.uint8).sum(-1, dtype=np.uint16)
        # einsum's sum uses SIMD, which makes it about twice as fast as ndarray.sum.
        return np.einsum("...i->...", terms)

    def energy(self, terms):
        terms = self.spread(terms)
        return np.einsum("...i,...i->...", terms, terms)


class Shared(Cut):
    """The faster way: compute each term once, on the signal, and cut windows from the terms."""

    def __init__(self, signal, length, step):
        super().__init__(signal, length, step)
        self.x, self.step = signal, step

    def spread(self, terms):
        span = self.length - (self.x.shape[-1] - terms.shape[-1])
        strides = (terms.strides[0], self.step * terms.itemsize, terms.itemsize)
        return np.lib.stride_tricks.as_strided(terms, (*self.windows.shape[:2], span), strides)


class Single(Cut):
    """One window, with nothing to cut."""

    def __init__(self, signal):
        self.length = signal.shape[-1]
        self.windows = self.x = signal[:, None]
