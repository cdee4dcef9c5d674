"""The networks for hands and written ends, which `make editions` trains on printed editions."""

from functools import cache, partial
from pathlib import Path

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.files import read_json
from pitchprior.core.network import Network, sigmoid

NETWORKS_FILE = Path(__file__).with_name("networks.json")


def probabilities(name: str, features: Array) -> Array:
    """Run the ensemble `name` on `features` [n, inputs], and return n probabilities.

    "hands" predicts that the left hand plays a note, and "ends" that a candidate end is right.
    """
    logits = [network(features)[:, 0] for network in _ensembles()[name]]
    return sigmoid(np.mean(logits, axis=0, dtype=float))


@cache
def _ensembles() -> dict[str, list[Network]]:
    stored, array = read_json(NETWORKS_FILE)["ensembles"], partial(np.array, dtype=np.float32)
    return {k: [Network(tuple(map(array, each))) for each in own] for k, own in stored.items()}
