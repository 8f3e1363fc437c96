"""Fits one classifier, with scikit-learn or PyTorch, and gives its accuracy on the test rows."""
import warnings

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC

from worker import load, serve, settings

warnings.filterwarnings("ignore", category=ConvergenceWarning)
given = settings()


def examples(name):
    """The rows, their classes, and for each how many rows its recording has had so far."""
    runs = given[name]["runs"]
    labels = np.concatenate([np.full(length, int(label)) for label, length in runs])
    return load(given[name]["rows"]), labels, np.concatenate([np.arange(1, length + 1) for _, length in runs])


x, y, history = examples("train")
test_x, test_y, test_history = examples("test")

if given["type"] == "lstm":
    import lstm

    def fit():
        return lstm.fit(x, y, history, given["epochs"])

    predicted = lstm.predict(fit(), test_x, test_history)
else:
    classifier = {
        "randomForest": RandomForestClassifier(random_state=0),
        "svm": SVC(),
        "mlp": MLPClassifier(max_iter=given.get("epochs"), random_state=0),
    }[given["type"]]
    # myoflow's networks are single precision, and scikit-learn's are too if their input is.
    rows = x.astype(np.float32) if given["type"] == "mlp" else x

    def fit():
        return classifier.fit(rows, y)

    predicted = fit().predict(test_x)

serve({"accuracy": (predicted == test_y).mean()}, fit)
