"""From feature maps to notes: the last step of the spectral engine.

1. `onsets.find_onsets` gives each key's onsets, each with a probability.
2. `sounding_logits` gives, at every second frame, the log odds that each key is sounding and that
   it stops there.
3. `second_look` scores each onset again, using those log odds and the surrounding music. The onsets
   above a threshold start a note.
4. `offsets.note_ends` computes a posterior over each note's offset, and takes its likeliest part.
5. `decode` adds the velocity and the confidence.

`decode_excerpt` runs all five steps on one excerpt. `engine.find_notes` runs them in chunks.
"""

from collections.abc import Callable

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.confidence import packaged_scaling
from pitchprior.core.network import Network, sigmoid
from pitchprior.core.notes import Note, velocity_of
from pitchprior.core.spectral_terms import KEYS
from pitchprior.spectral.bands import HOP_S
from pitchprior.spectral.feature_maps import FeatureMaps
from pitchprior.spectral.instrument import SpectralInstrument
from pitchprior.spectral.offsets import note_ends
from pitchprior.spectral.onsets import MIN_PROBABILITY, VELOCITY_UNIT, find_onsets
from pitchprior.spectral.second_look import looked_at_again
from pitchprior.spectral.single_line import with_twins_joined
from pitchprior.spectral.sounding import SILENT_LOGITS, STRIDE, Places, SoundingInputs

_LEAP = 4  # steps between the frame network's evaluations in the coarse pass
_SURELY_SILENT, _SURELY_HELD = -1.5, -3.0  # log odds of sounding, and of stopping


def decode_excerpt(
    maps: FeatureMaps, instrument: SpectralInstrument, threshold: float
) -> list[Note]:
    """Return the notes whose onset probability exceeds `threshold`, timed from the first frame."""
    onsets, logits = onsets_and_logits(maps, instrument, threshold)
    return decode(onsets, logits, threshold, instrument, lambda frame: frame * HOP_S)


def onsets_and_logits(
    maps: FeatureMaps, instrument: SpectralInstrument, threshold: float
) -> tuple[Array, Array]:
    """Return the inputs of `decode`: the `possible_onsets` and the `sounding_logits`."""
    onsets = possible_onsets(maps, instrument, threshold)
    accepted = onsets[onsets["probability"] > threshold]
    return onsets, sounding_logits(maps, instrument.networks.sounding, accepted, range(maps.frames))


def possible_onsets(maps: FeatureMaps, instrument: SpectralInstrument, threshold: float) -> Array:
    """Return the ONSET records above `threshold`, plus weaker ones for the second pass to score."""
    weakest, spacing = min(MIN_PROBABILITY, threshold), instrument.settings.candidate_spacing
    return with_twins_joined(find_onsets(maps, instrument.networks, weakest, spacing))


def sounding_logits(maps: FeatureMaps, network: Network, onsets: Array, frames: range) -> Array:
    """Return the log odds that each key is sounding and that it stops, [keys, steps, 2].

    A step is STRIDE of the `frames`, and `onsets` are the accepted ONSET records. For speed, the
    frame network runs at every fourth step, and in between only where a note may start or stop.
    """
    logits = np.empty((len(KEYS), len(frames[::STRIDE]), 2), np.float16)
    logits[:] = SILENT_LOGITS
    inputs = SoundingInputs(maps, onsets)

    def evaluate(places: Places, steps: Array) -> None:
        logits[places.rows, steps] = network(inputs.at(places))

    places, last = inputs.places(frames), logits.shape[1] - 1
    steps = (places.frames - frames.start) // STRIDE
    is_coarse = (steps % _LEAP == 0) | (steps == last)
    evaluate(places.where(is_coarse), steps[is_coarse])
    between, steps = places.where(~is_coarse), steps[~is_coarse]
    earlier = steps - steps % _LEAP
    around = logits[between.rows, [earlier, np.minimum(earlier + _LEAP, last)]].astype(np.float32)
    sounds, stops = around[..., 0], around[..., 1]  # [2, places]
    is_silent = (sounds < _SURELY_SILENT).all(axis=0)
    is_held = ((sounds > 0) & (stops < _SURELY_HELD)).all(axis=0)
    logits[between.rows, steps] = around.mean(axis=0)
    is_uncertain = ~(is_silent | is_held) | (between.ages < _LEAP * STRIDE)
    evaluate(between.where(is_uncertain), steps[is_uncertain])
    return logits


def decode(
    onsets: Array,
    logits: Array,
    threshold: float,
    instrument: SpectralInstrument,
    seconds: Callable[[Array], Array],
) -> list[Note]:
    """Turn onsets and the frame network's log odds into notes, in order of their start.

    Args:
        onsets: ONSET records sorted by row and time, including those below the threshold.
        logits: from `sounding_logits`, from frame 0 on.
        threshold: the probability above which an onset starts a note.
        instrument: gives the settings.
        seconds: turns fractional frames into times.
    """
    onsets = looked_at_again(onsets, logits)
    onsets = onsets[onsets["probability"] > threshold]
    if not len(onsets):
        return []
    starts, ends = onsets["frame"], note_ends(onsets, logits, instrument.settings.ends)
    powers = np.exp(2 * VELOCITY_UNIT * onsets["velocity"].clip(max=10))
    platt = packaged_scaling()
    confidences = sigmoid(platt.bias + platt.review * onsets["on_time"].astype(float))
    columns = seconds(starts), seconds(ends), onsets["row"] + KEYS[0], powers, confidences
    order = np.argsort(starts, kind="stable")
    return [
        Note(start, end, pitch, velocity_of(power), confidence)
        for start, end, pitch, power, confidence in zip(*(x[order].tolist() for x in columns))
    ]
