"""What an instrument holds for the spectral engine, beside its kernels."""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array

KEYS = np.arange(21, 109)  # the piano's, A0 to C8
# These sizes are part of the file format.
STATES, BANDS = 3, 292
ONSET_FEATURES, REVIEW_FEATURES, SOUNDING_FEATURES = 298, 867, 154
LIVE_SIZES = {"screen": (121, 16), "review": (914, 3), "sounding": (170, 2)}  # inputs and outputs
_VERSION_1_FEATURES = 297, 117
_DB_STEP = 0.5

Layers = tuple[Array, ...]


@dataclass(frozen=True, eq=False)
class SpectralTerms:
    """The part `spectral` of an instrument file. `spectral.instrument` builds on it."""

    heard: list[int]  # the pitches that calibration heard; the others come from their neighbours
    cents: Array  # of each key's first partial, against A440
    inharmonicity: Array  # by key
    residual_db: Array  # each template over its kernel's spectrum, [STATES, keys, BANDS]
    onset_layers: Layers
    sounding_layers: Layers
    review_layers: Layers
    live_layers: tuple[Layers, ...] = ()  # of each live network, if it has its own

    def to_json(self) -> dict[str, Any]:
        """With the residual rounded to half decibels, and the layers to 16-bit floats."""
        steps = np.clip(np.round(self.residual_db / _DB_STEP), -127, 127)
        return {
            "heard": self.heard,
            "cents": np.round(self.cents, 1).tolist(),
            "inharmonicity": np.round(self.inharmonicity, 7).tolist(),
            "residual_half_db": _encode(steps, "i1"),
            "onset_layers": [_encode(layer, "<f2") for layer in self.onset_layers],
            "review_layers": [_encode(layer, "<f2") for layer in self.review_layers],
            "sounding_layers": [_encode(layer, "<f2") for layer in self.sounding_layers],
            "live_layers": {
                name: [_encode(layer, "<f2") for layer in layers]
                for name, layers in zip(LIVE_SIZES, self.live_layers)
            },
        }

    @classmethod
    def from_json(cls, entry: dict[str, Any], version: int) -> "SpectralTerms":
        """From a file of format `version`. What does not fit raises a ValueError."""
        cents, inharmonicity = (np.array(entry[key], float) for key in ("cents", "inharmonicity"))
        residual = _DB_STEP * _decode(entry["residual_half_db"], "i1")
        heard = [int(pitch) for pitch in entry["heard"]]
        if not cents.shape == inharmonicity.shape == KEYS.shape or not set(heard) <= set(KEYS):
            raise ValueError("its tuning does not cover the 88 keys")
        if not ((np.abs(cents) < 4800) & (inharmonicity >= 0) & (inharmonicity < 1)).all():
            raise ValueError("its tuning or inharmonicity is impossible")
        if residual.shape != (STATES, len(KEYS), BANDS):
            raise ValueError(f"its residual has the shape {residual.shape}")
        if version == 1:
            return cls(heard, cents, inharmonicity, residual, *_migrated(entry))
        onset = _layers(entry["onset_layers"], ONSET_FEATURES, 2)
        sounding = _layers(entry["sounding_layers"], SOUNDING_FEATURES, 2)
        review = _layers(entry["review_layers"], REVIEW_FEATURES, 3)
        stored = entry.get("live_layers")
        live = tuple(_layers(stored[name], *sizes) for name, sizes in LIVE_SIZES.items() if stored)
        return cls(heard, cents, inharmonicity, residual, onset, sounding, review, live)


def _migrated(entry: dict[str, Any]) -> tuple[Layers, Layers, Layers]:
    """Onset, sounding and review networks that decide as the two of version 1 did."""
    *hidden, last = _layers(entry["onset_layers"], _VERSION_1_FEATURES[0], 2)
    # The one new input marks candidates that it never saw. A unit in each layer carries a veto.
    hidden = [np.pad(np.insert(layer, -1, 0, axis=0), ((0, 0), (0, 1))) for layer in hidden]
    for layer in hidden:
        layer[-2, -1] = 1
    onset = (*hidden, np.insert(last, -1, [-100, 0], axis=0))
    first, *others = _layers(entry["sounding_layers"], _VERSION_1_FEATURES[1], 2)
    ignored = [-1] * (SOUNDING_FEATURES - _VERSION_1_FEATURES[1])
    review = np.zeros((REVIEW_FEATURES + 1, 3), np.float32)
    review[:2] = [[1, 1, 0], [0, 0, 1]]  # passes on the onset network's log odds and shift
    return onset, (np.insert(first, ignored, 0, axis=0), *others), (review,)


def _layers(entries: list[dict[str, Any]], inputs: int, outputs: int) -> Layers:
    layers = tuple(_decode(entry, "<f2") for entry in entries)
    widths = [inputs, *(layer.shape[-1] for layer in layers)]
    shapes = [(before + 1, after) for before, after in zip(widths, [*widths[1:-1], outputs])]
    if [layer.shape for layer in layers] != shapes or max(widths) > 4096:
        raise ValueError("the layers of its decision do not fit together")
    return layers


def _encode(values: Array, dtype: str) -> dict[str, Any]:
    return {
        "shape": values.shape,
        "base64": base64.b64encode(values.astype(dtype).tobytes()).decode(),
    }


def _decode(entry: dict[str, Any], dtype: str) -> Array:
    values = np.frombuffer(base64.b64decode(entry["base64"], validate=True), dtype)
    if not np.isfinite(values).all():
        raise ValueError("an array holds NaN or infinity")
    return np.atleast_1d(values.reshape(entry["shape"])).astype(np.float32)
