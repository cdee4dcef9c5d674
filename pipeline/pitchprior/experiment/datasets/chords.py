"""The chord test: learn from one take of each pitch, and test on chords mixed from another."""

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
    """Random chord sequences, mixed from the single notes that files.csv lists for this set."""

    seeds: list[NonNegativeInt] = Field(min_length=1)  # one random score for each seed
    duration_s: float = Field(ge=1.5, le=600)  # of one score
    detune_cents: float = Field(default=0.0, ge=0, le=50)  # the most that a pitch is out of tune
    bpm: float | None = Field(default=None, ge=60, le=150)  # if set, each chord lasts one beat

    def is_public(self) -> bool:
        """Return True, since the single notes are public files."""
        return True

    def load(self) -> tuple[Dataset, Truth]:
        """Use the takes in `learn/` as training data, and mix the test from those in `play/`."""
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
        options = self.model_dump(exclude={"noise", "download"}, exclude_defaults=True)
        dataset = Dataset(self.name, sha256, [recording], learn, settings={"chords": options})
        return dataset, Truth([notes])

    def _detuned(self, takes: list[Take]) -> list[Take]:
        """Resample each take by a random detuning, which depends on the seeds and its pitch."""

        def detuned(take: Take) -> Take:
            random = np.random.default_rng(np.r_[self.seeds, take.labels])
            cents = self.detune_cents * random.uniform(-1, 1)
            samples = soxr.resample(take.samples, RATE * 2 ** (cents / 1200), RATE)
            return replace(take, source=samples)

        return list(map(detuned, takes)) if self.detune_cents else takes


def mix(
    sounds: Mapping[int, Array], seeds: Sequence[int], duration_s: float, bpm: float | None = None
) -> tuple[Array, list[Note]]:
    """Render one random score of `duration_s` for each seed, one after another.

    `sounds` maps each pitch to its samples, starting at the onset. Returns the samples and notes.
    """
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
    """Yield each note's start and length in seconds, its pitch and its gain.

    No pitch appears in two chords in a row.
    """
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
