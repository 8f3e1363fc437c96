"""myoflow's default LSTM in PyTorch, trained on sequences of the same random lengths, with the same noise."""
import numpy as np
import torch
from torch import nn

LONGEST, UNITS, BATCH = 3, 192, 170
torch.set_num_threads(1)


class Network(nn.Module):
    def __init__(self, columns, classes):
        super().__init__()
        self.lstm = nn.LSTM(columns, UNITS, batch_first=True)
        self.head = nn.Sequential(nn.Dropout(0.25), nn.Linear(UNITS, classes))

    def forward(self, sequences, lengths):
        packed = nn.utils.rnn.pack_padded_sequence(sequences, lengths, batch_first=True, enforce_sorted=False)
        return self.head(self.lstm(packed)[1][0][0])


def sequences(x, last, lengths):
    """The rows that end at each of `last`, padded at the end, and how many steps before the last each one lies."""
    age = (lengths[:, None] - 1 - np.arange(LONGEST)).clip(0)
    return x[last[:, None] - age], age


def fit(x, y, history, epochs):
    torch.manual_seed(0)
    random = np.random.default_rng(0)
    scatter = x - np.array([x[y == k].mean(0) for k in range(y.max() + 1)])[y]
    network = Network(x.shape[1], y.max() + 1)
    adam = torch.optim.Adam(network.parameters())
    for _ in range(epochs):
        for last in np.split(random.permutation(len(x)), range(BATCH, len(x), BATCH)):
            lengths = np.minimum(history[last], random.integers(1, LONGEST + 1, len(last)))
            values, age = sequences(x, last, lengths)
            values += (1 + 2 * age)[..., None] * scatter[random.integers(len(x), size=age.shape)]
            adam.zero_grad()
            scores = network(torch.from_numpy(values).float(), torch.from_numpy(lengths))
            nn.functional.cross_entropy(scores, torch.from_numpy(y[last])).backward()
            nn.utils.clip_grad_norm_(network.parameters(), 1)
            adam.step()
    return network


@torch.no_grad()
def predict(network, x, history):
    lengths = np.minimum(history, LONGEST)
    values, _ = sequences(x, np.arange(len(x)), lengths)
    return network.eval()(torch.from_numpy(values).float(), torch.from_numpy(lengths)).argmax(1).numpy()
