"""The job of `myoflow evaluate hudgins ... --train set=train --per subject`, with pandas, NumPy and scikit-learn.

usage: evaluate.py FOLDER plain|tuned
"""
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import confusion_matrix

from features import hudgins, table
from windows import Cut, Shared

way = Shared if sys.argv[2] == "tuned" else Cut


def read(folder):
    rows, labels = [], []
    for path in sorted(folder.glob("EMG/*.txt")):
        samples = pd.read_csv(path, header=None, na_filter=False).to_numpy(float)
        rows.append(table(hudgins, way(np.ascontiguousarray(samples.T), 150, 50)))
        labels.append(np.full(len(rows[-1]), int(path.stem.split("_")[-1])))
    return np.concatenate(rows), np.concatenate(labels)


accuracies = []
for person in sorted(Path(sys.argv[1]).glob("Participant*")):
    classifier = LinearDiscriminantAnalysis().fit(*read(person / "train"))
    rows, labels = read(person / "test")
    confusion = confusion_matrix(labels, classifier.predict(rows))
    accuracies.append(confusion.trace() / confusion.sum())
print(json.dumps({"accuracy": np.mean(accuracies)}))
