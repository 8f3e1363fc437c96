"""From the samples of one recording to class probabilities and labels, in one of three modes."""
import numpy as np
import sklearn

from graphs import GRAPHS
from spatial import Spatial
from windows import Cut, Shared
from worker import cpu_seconds, load, serve, settings

given = settings()
samples = load(given["samples"])
if given["graph"] == "spatial":
    graph = classifier = Spatial(given["model"])
else:
    graph = GRAPHS[given["graph"]]
    classifier = graph.classifier().fit(load(given["training"]), given["labels"])


def decide(rows):
    return classifier.classes_[classifier.predict_proba(rows).argmax(1)]


def batches(way, batch):
    rows = graph.features(samples, way, batch)
    return rows, decide(rows)


def one_at_a_time():
    starts = range(0, len(samples) - graph.length + 1, graph.step)
    rows, labels = [], []
    for start in starts:
        rows.append(graph.one_window(samples[start : start + graph.length]))
        labels.append(decide(rows[-1]))
    return np.concatenate(rows), np.concatenate(labels)


def best_batch():
    def seconds(batch):
        return min(cpu_seconds(lambda: graph.features(trial, Shared, batch)) for _ in range(2))

    trial = samples[: len(samples) // 4]
    return min((size for size in (4, 8, 16, 32, 64, 128, 256, 512) if size * graph.step <= len(trial)), key=seconds)


if given["mode"] == "tuned":
    sklearn.set_config(assume_finite=True)
batch = best_batch() if given["mode"] == "tuned" else len(samples)
job = {"plain": lambda: batches(Cut, batch), "tuned": lambda: batches(Shared, batch), "single": one_at_a_time}
rows, labels = job[given["mode"]]()
ours = load(given["features"])
difference = (np.abs(rows - ours) / (np.abs(ours) + ours.std(0))).max()
serve({"difference": difference, "labels": labels.tolist(), "batch": batch}, job[given["mode"]])
