"""Train the networks that give each note its hand and its written end."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.ndimage import median_filter

from pitchprior.calibration.networks.examples import Examples, TrainingSet
from pitchprior.calibration.networks.perceptron import AdamSettings, train_network
from pitchprior.core.arrays import Array
from pitchprior.core.network import Network, sigmoid
from pitchprior.core.notes import Note
from pitchprior.core.threads import parallel_map
from pitchprior.notation.ends import PossibleEnds
from pitchprior.notation.hands import ROUNDS, HandInputs
from pitchprior.notation.rhythm import Divisions
from pitchprior.notation.voices import Head, Played
from pitchprior.training.beats.fit import CREDIT
from pitchprior.training.editions.composed import composed_edition
from pitchprior.training.editions.examples import Edition

_WIDTHS, _ENSEMBLE = (48, 24, 1), 4
_NOTES = 900  # the most notes per performance, so that a long or quick piece does not dominate
_MISSED = 0.04  # the largest share of the notes that a transcriber is assumed to miss


class _Version(NamedTuple):
    """An augmented copy of an edition's notes, with the index of each in the edition."""

    edition: Edition
    indices: list[int]
    notes: list[Note]


def fit_networks(
    editions: Sequence[Edition], composed: int, steps: int, seed: int
) -> dict[str, object]:
    """Train on `editions` and `composed` random pieces, and return the content of networks.json.

    Adam takes `steps` steps for a hands network, and twice as many for an ends network. The
    networks are small, so an ensemble is used to reduce their variance.
    """
    seeds = range(seed * _ENSEMBLE, (seed + 1) * _ENSEMBLE)
    pairs = parallel_map(partial(_fit_pair, editions, composed, steps), seeds)
    stored = (
        [[layer.astype(float).round(3).tolist() for layer in each.layers] for each in own]
        for own in zip(*pairs)
    )
    return {"source": CREDIT, "ensembles": dict(zip(("hands", "ends"), stored))}


def _fit_pair(
    editions: Sequence[Edition], composed: int, steps: int, seed: int
) -> tuple[Network, Network]:
    random = np.random.default_rng(seed)
    versions = [each for edition in editions for each in _versions(random, edition)]
    for _ in range(composed):
        versions.append(list(_versions(random, composed_edition(random)))[random.integers(1, 4)])
    adam = AdamSettings(steps, learning_rate=3e-3, input_noise=0.25, weight_decay=0.1, seed=seed)
    hands, lefts = _fit_hands(versions, adam)
    ends = TrainingSet.of(e for each in zip(versions, lefts) for e in _end_examples(*each))
    ends = replace(ends, pool=np.arange(len(ends.targets)))
    adam = replace(adam, steps=2 * steps, input_noise=0.15)
    return hands, train_network(_WIDTHS, ends, adam, n_logits=1)


def _versions(random: Generator, edition: Edition) -> Iterator[_Version]:
    """Yield the notes with and without pedal, and twice with a transcriber's misses and offsets."""
    pedalled, dry = edition.played.notes[:_NOTES], edition.without_pedal()[:_NOTES]
    for notes in (pedalled, dry):
        yield _Version(edition, list(range(len(notes))), notes)
    for _ in range(2):
        kept = np.flatnonzero(random.random(len(pedalled)) > random.uniform(0, _MISSED)).tolist()
        shift, fades_s = int(random.integers(-4, 5)), 0.6 * 5 ** random.random()
        heard = []
        for note in (pedalled[index] for index in kept):
            length = min(note.end - note.start, fades_s * random.lognormal(0, 0.3))
            end = note.start + length * random.lognormal(0, 0.12) + random.uniform(0, 0.03)
            heard.append(replace(note, end=end, pitch=note.pitch + shift))
        yield _Version(edition, kept, heard)


def _fit_hands(versions: Sequence[_Version], adam: AdamSettings) -> tuple[Network, list[Array]]:
    """Return the hands network, and each version's left-hand probabilities.

    Each round trains a network on the features of that round and of all earlier rounds.
    """
    inputs, examples = [HandInputs(each.notes) for each in versions], []
    lefts = [each.first_guess for each in inputs]
    for _ in range(ROUNDS):
        features = [each.given(left) for each, left in zip(inputs, lefts)]
        for (edition, indices, _notes), own in zip(versions, features):
            staves = np.array([getattr(edition.printed.get(i), "staff", 0) for i in indices])
            if staves.any():
                examples.append(Examples.of(own[staves > 0], staves[staves > 0, None] > 1))
        network = train_network(_WIDTHS, TrainingSet.of(examples), adam, n_logits=1)
        lefts = [sigmoid(network(own)[:, 0]) for own in features]
    return network, lefts


def _end_examples(version: _Version, left: Array) -> Iterator[Examples]:
    """Yield examples for the ends network, with printed starts and the predicted hands."""
    edition, timeline = version.edition, version.edition.timeline()
    known = [
        (note, edition.printed[i], chance)
        for i, note, chance in zip(version.indices, version.notes, left)
        if i in edition.printed
    ]
    spans = timeline.ticks_at(np.array([(note.start, note.end) for note, _, _ in known]))
    # The edition counts from another bar line, and may skip or repeat bars.
    shifts = median_filter(spans[:, 0] - [printed.start for _, printed, _ in known], 15)
    beat = edition.played.metre.beat_ticks
    hands: list[dict[Played, int]] = [{}, {}]
    for (note, printed, chance), shift, span in zip(known, shifts, spans):
        start = printed.start + beat * round(shift / beat)
        hands[int(chance > 0.5)][Played(start, Head(note.pitch, 0), *span)] = start + printed.length
    for own, others in zip(hands, hands[::-1]):
        if notes := sorted(own):
            possible = PossibleEnds(notes, list(others), timeline, Divisions().least_ticks)
            is_end = possible.ticks == np.array([own[note] for note in notes])[:, None]
            places = np.nonzero(possible.is_open)
            yield Examples.of(possible.features(*places), is_end[places][:, None])
