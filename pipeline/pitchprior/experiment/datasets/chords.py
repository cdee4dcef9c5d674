"""The chord test: kernels from one take of each pitch, and random chords mixed from another."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import soxr
from pydantic import Field, NonNegativeInt

from pitchprior.core.arrays import Array
from pitchprior.core.audio import RATE
from pitchprior.core.files import checksum, digest
from pitchprior.core.notes import Note
from pitchprior.experiment.data.dataset import Dataset, Recording, Sound, Take
from pitchprior.experiment.data.isolation import from_onset, whole
from pitchprior.experiment.data.pieces import fetched
from pitchprior.experiment.data.sounds import named_takes
from pitchprior.experiment.data.truth import Truth
from pitchprior.experiment.datasets import DataSource

_MAX_PITCHES = 4
_LENGTH_S, _REST_S, _RELEASE_S = (0.3, 1.0), 0.2, 0.01
_SOFTEST_DB = -10.0


class ChordTest(DataSource):
    """Random scores, one after another, from the takes that files.csv lists under this name."""

    seeds: list[NonNegativeInt] = Field(min_length=1)  # a score for each
    duration_s: float = Field(ge=1.5, le=600)  # of one score
    detune_cents: float = Field(default=0.0, ge=0, le=50)  # the most that a pitch is out of tune
    bpm: float | None = Field(default=None, ge=60, le=150)  # each chord then lasts one beat

    def is_public(self) -> bool:
        """Its notes are those of files.csv."""
        return True

    def load(self) -> tuple[Dataset, Truth]:
        """The takes in `learn/` are its material. The chords are mixed from those in `play/`."""
        files = fetched(self.name, self.fetch)
        learn, play = (
            self._detuned(named_takes({k.name: f for k, f in files.items() if k.parts[0] == part}))
            for part in ("learn", "play")
        )
        sounds = {t.labels: from_onset(t.samples) for t in play if isinstance(t.labels, int)}
        samples, notes = mix(sounds, self.seeds, self.duration_s, self.bpm)
        sound = Sound(self.name, samples)
        recording = Recording(**vars(sound), tests=whole(sound, sorted(sounds)))
        sha256 = digest([checksum(path) for path in files.values()])
        made_with = {
            "chords": self.model_dump(exclude={"noise", "download"}, exclude_defaults=True)
        }
        return Dataset(self.name, sha256, [recording], learn, settings=made_with), Truth([notes])

    def _detuned(self, takes: list[Take]) -> list[Take]:
        """As if each string were out of tune. The seeds and its pitch say by how much."""

        def detuned(take: Take) -> Take:
            cents = self.detune_cents * np.random.default_rng(
                np.r_[self.seeds, take.labels]
            ).uniform(-1, 1)
            return replace(
                take, source=soxr.resample(take.samples, RATE * 2 ** (cents / 1200), RATE)
            )

        return list(map(detuned, takes)) if self.detune_cents else takes


def mix(
    sounds: Mapping[int, Array], seeds: Sequence[int], duration_s: float, bpm: float | None = None
) -> tuple[Array, list[Note]]:
    """The samples and the notes of the random scores, on `sounds` by pitch, each from its onset."""
    length = round(duration_s * RATE)
    samples, notes = np.zeros(len(seeds) * length, np.float32), []
    for number, seed in enumerate(seeds):
        for start_s, length_s, pitch, gain in _score(seed, sorted(sounds), duration_s, bpm):
            first = number * length + round(start_s * RATE)
            sound = sounds[pitch][: round(length_s * RATE)] / np.abs(sounds[pitch]).max()
            release = np.minimum(1, np.arange(len(sound), 0, -1) / (_RELEASE_S * RATE))
            samples[first : first + len(sound)] += gain * sound * release / _MAX_PITCHES
            notes.append(Note(first / RATE, (first + len(sound)) / RATE, pitch))
    return samples, sorted(notes)


def _score(
    seed: int, pitches: Sequence[int], duration_s: float, bpm: float | None
) -> Iterator[tuple[float, float, int, float]]:
    """Each note's start, length, pitch and gain. No pitch is in two chords in a row."""
    random, time = np.random.default_rng(seed), _REST_S
    chord: list[int] = []
    while time + (length := 60 / bpm if bpm else random.uniform(*_LENGTH_S)) < duration_s:
        free = [pitch for pitch in pitches if pitch not in chord]
        chord = random.permutation(free)[: random.integers(1, _MAX_PITCHES + 1)].tolist()
        gains = 10 ** (random.uniform(_SOFTEST_DB, 0, len(chord)) / 20)
        rest = _REST_S * (random.random() < 0.5)
        length -= rest if bpm else 0  # the next chord stays on the beat
        for pitch, gain in zip(chord, gains.tolist()):
            yield time, length, pitch, gain
        time += length + rest
