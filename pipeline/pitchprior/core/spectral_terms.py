"""The spectral engine's part of an instrument file, and the migration of its older versions."""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np

from pitchprior.core.arrays import Array

KEYS = np.arange(21, 109)  # the MIDI pitches of the piano's 88 keys, A0 to C8
# These sizes are part of the file format.
STATES, BANDS = 3, 292
SIZES = {  # the number of inputs and outputs of each network
    "screen": (298, 2),  # the screening network
    "review": (944, 3),  # the onset network
    "sounding": (239, 2),  # the frame network
    "line": (944, 1),  # the network for monophonic lines
    "velocity": (944, 1),
}
LIVE_SIZES = {"screen": (121, 16), "review": (914, 3), "sounding": (170, 2)}
_OPTIONAL = ("line", "velocity")  # missing from an older instrument, even after it is saved again
_DB_STEP = 0.5

Layers = tuple[Array, ...]


@dataclass(frozen=True, eq=False)
class SpectralTerms:
    """The `spectral` entry of an instrument file, on which `spectral.instrument` builds."""

    heard: list[int]  # the pitches that calibration heard; the others come from their neighbours
    cents: Array  # the tuning of each piano key's first partial, relative to A440
    inharmonicity: Array  # by piano key
    residual_db: Array  # each template minus its kernel's spectrum, [STATES, keys, BANDS]
    layers: dict[str, Layers]  # by the names in SIZES; those in _OPTIONAL may be missing
    live_layers: tuple[Layers, ...] = ()  # in the order of LIVE_SIZES; empty for the generic ones
    share: float = 1.0  # 0 is the generic instrument, and 1 is calibration's full fit

    def to_json(self) -> dict[str, Any]:
        """Return the JSON entry, with the residual in half decibels and 16-bit float layers."""
        steps = np.clip(np.round(self.residual_db / _DB_STEP), -127, 127)
        return {
            "heard": self.heard,
            "share": self.share,
            "cents": np.round(self.cents, 1).tolist(),
            "inharmonicity": np.round(self.inharmonicity, 7).tolist(),
            "residual_half_db": _encode(steps, "i1"),
            "layers": {
                name: [_encode(layer, "<f2") for layer in layers]
                for name, layers in self.layers.items()
            },
            "live_layers": {
                name: [_encode(layer, "<f2") for layer in layers]
                for name, layers in zip(LIVE_SIZES, self.live_layers)
            },
        }

    @classmethod
    def from_json(cls, entry: dict[str, Any], version: int) -> "SpectralTerms":
        """Parse the JSON entry of a file of format `version`. Bad values raise a ValueError."""
        cents, inharmonicity = (np.array(entry[key], float) for key in ("cents", "inharmonicity"))
        residual = _DB_STEP * _decode(entry["residual_half_db"], "i1")
        heard = [int(pitch) for pitch in entry["heard"]]
        if not cents.shape == inharmonicity.shape == KEYS.shape or not set(heard) <= set(KEYS):
            raise ValueError("its tuning does not cover the 88 piano keys")
        if not ((np.abs(cents) < 4800) & (inharmonicity >= 0) & (inharmonicity < 1)).all():
            raise ValueError("its tuning or inharmonicity is impossible")
        if residual.shape != (STATES, len(KEYS), BANDS):
            raise ValueError(f"its template residual has the wrong shape {residual.shape}")
        if version < 3:
            layers = _from_version_1(entry) if version == 1 else _from_version_2(entry)
        else:
            names = [name for name in SIZES if name in entry["layers"] or name not in _OPTIONAL]
            sizes = SIZES | ({"sounding": (188, 2)} if version == 3 else {})
            own = {name: _layers(entry["layers"][name], *sizes[name]) for name in names}
            layers = _with_new_inputs(**own)
        stored = entry.get("live_layers")
        live = tuple(_layers(stored[name], *sizes) for name, sizes in LIVE_SIZES.items() if stored)
        return cls(
            heard, cents, inharmonicity, residual, layers, live, float(entry.get("share", 1))
        )


def _from_version_1(entry: dict[str, Any]) -> dict[str, Layers]:
    """Convert version 1's two networks into three that make the same decisions."""
    *hidden, last = _layers(entry["onset_layers"], 297, 2)
    # The new input flags a kind of candidate that version 1 never saw. An extra unit in each
    # layer carries the flag to the output, where it vetoes the candidate.
    hidden = [np.pad(np.insert(layer, -1, 0, axis=0), ((0, 0), (0, 1))) for layer in hidden]
    for layer in hidden:
        layer[-2, -1] = 1
    review = np.array([[1, 1, 0], [0, 0, 1], [0, 0, 0]], np.float32)  # copies log odds and shift
    return _with_new_inputs(
        screen=(*hidden, np.insert(last, -1, [-100, 0], axis=0)),
        review=(review,),
        sounding=_layers(entry["sounding_layers"], 117, 2),
    )


def _from_version_2(entry: dict[str, Any]) -> dict[str, Layers]:
    return _with_new_inputs(
        screen=_layers(entry["onset_layers"], 298, 2),
        review=_layers(entry["review_layers"], 867, 3),
        sounding=_layers(entry["sounding_layers"], 154, 2),
    )


def _with_new_inputs(**networks: Layers) -> dict[str, Layers]:
    """Pad older networks with zero weights for the inputs added since, which come last."""
    return {
        name: (np.insert(first, [-1] * (SIZES[name][0] + 1 - len(first)), 0, axis=0), *others)
        for name, (first, *others) in networks.items()
    }


def _layers(entries: list[dict[str, Any]], inputs: int, outputs: int) -> Layers:
    layers = tuple(_decode(entry, "<f2") for entry in entries)
    widths = [inputs, *(layer.shape[-1] for layer in layers)]
    shapes = [(before + 1, after) for before, after in zip(widths, [*widths[1:-1], outputs])]
    if [layer.shape for layer in layers] != shapes or max(widths) > 4096:
        raise ValueError("a network's layer shapes do not fit together")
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
