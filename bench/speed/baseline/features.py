"""The features of the ready-made graphs, for many windows at once. Each function gives (channels, windows) arrays."""
import warnings

import numpy as np

RATE = 1000
warnings.filterwarnings("ignore", message="Level value")


def dot(a, b):
    return np.einsum("...i,...i->...", a, b)


def hudgins(w):
    x, d = w.x, np.diff(w.x)
    crossings, turns = x[..., 1:] * x[..., :-1] < 0, d[..., 1:] * d[..., :-1] <= 0
    return [w.total(np.abs(x)) / w.length, w.total(crossings), w.total(turns), w.total(np.abs(d, out=d))]


def tdpsd(w):
    def descriptors(x):
        d = np.diff(x)
        dd = np.diff(d)
        n = w.length - 1
        m0, m2, m4 = 10 * np.array([w.energy(x), w.energy(d) / n, w.energy(dd) / n]) ** 0.05
        ratio = w.total(np.abs(d, out=d)) / w.total(np.abs(dd, out=dd))
        sparseness = m0 / np.sqrt(np.abs((m0 - m2) * (m0 - m4)))
        return np.log(np.abs([m0, m0 - m2, m0 - m4, sparseness, m2 / np.sqrt(m0 * m4), ratio]))

    squares = np.square(w.x)
    squares += np.finfo(float).eps
    a, b = descriptors(w.x), descriptors(np.log(squares, out=squares))
    return list(-2 * a * b / (a * a + b * b))


def burg(x, order=4):
    a, forward, backward = [], x[..., 1:], x[..., :-1]
    for stage in range(order):
        k = -2 * dot(forward, backward) / (dot(forward, forward) + dot(backward, backward))
        a = [value + k * opposite for value, opposite in zip(a, reversed(a))] + [k]
        if stage + 1 < order:
            k = k[..., None]
            forward, backward = forward[..., 1:] + k * backward[..., 1:], backward[..., :-1] + k * forward[..., :-1]
    return a


def cepstrum(a):
    c = []
    for k, value in enumerate(a):
        c.append(-value - sum((k - j) / (k + 1) * a[j] * c[k - j - 1] for j in range(k)))
    return c


def amputee_forest(w):
    # Imported here, so that evaluate.py is not timed with them.
    import pywt
    import scipy.fft

    n, size = w.length, 1 << (w.length - 1).bit_length()
    hz = np.arange(size // 2 + 1) * RATE / size
    edges = np.array([20, 92, 163, 235, 305, 378, 450])
    bands = (hz[:, None] > edges[:-1]) & (hz[:, None] < edges[1:])
    spectrum = scipy.fft.rfft(w.windows, size)
    power = np.square(spectrum.real) + np.square(spectrum.imag)
    dftr = np.cbrt(np.sqrt(power) @ (bands / bands.sum(0) / n)) ** 2
    sm = power[..., :-1] @ (hz[:-1] / n) ** 2
    weng = [np.log(dot(c, c) + 1e-10) for c in pywt.wavedec(w.windows, "sym8", level=int(np.log2(RATE / 2)) - 1)]
    sizes, d, ar = np.abs(w.x), np.diff(w.x), burg(w.windows)
    rms, iav, dasdv = np.sqrt(w.energy(w.x) / n), w.total(sizes), np.sqrt(w.energy(d) / (n - 1))
    wl, ld = w.total(np.abs(d)), np.exp(w.total(np.log(sizes + 1)) / n)
    return [*np.moveaxis(dftr, -1, 0), rms, *weng, iav, dasdv, iav / n, wl, sm, *cepstrum(ar), *ar, ld]


def sample_entropy(windows):
    """Compares all windows with themselves at one lag after another, for templates of two samples."""
    x = np.ascontiguousarray(windows.reshape(-1, windows.shape[-1]).T)
    n, tolerance = len(x), 0.2 * x.std(0)
    low, high = x - tolerance, x + tolerance
    # Counting for each template first keeps the work in bytes. 250 lags cannot overflow one.
    counts, totals = np.zeros((2, *x.shape), np.uint8), 0
    for lag in range(1, n - 2):
        near = x[lag:] >= low[:-lag]
        near &= x[lag:] <= high[:-lag]
        matches = near[:-2] & near[1:-1]
        counts[0, : len(matches)] += matches.view(np.uint8)
        matches &= near[2:]
        counts[1, : len(matches)] += matches.view(np.uint8)
        if lag % 250 == 0 or lag == n - 3:
            totals = totals + counts.sum(1)
            counts[:] = 0
    shorter, longer = totals
    ratio = np.where(longer > 0, shorter / np.maximum(longer, 1), (n - 2) * (n - 3) / 2)
    return np.log(ratio).reshape(windows.shape[:-1])


def trunk_sampen(w):
    rms, wl = np.sqrt(w.energy(w.x) / w.length), w.total(np.abs(np.diff(w.x)))
    return [sample_entropy(w.windows), *cepstrum(burg(w.windows)), rms, wl]


def table(extract, windows):
    """A row for each window, channel by channel."""
    values = np.array(extract(windows), float).transpose(2, 1, 0)
    return values.reshape(len(values), -1)
