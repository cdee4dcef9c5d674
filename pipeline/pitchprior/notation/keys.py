"""Key signatures, key estimation and pitch spelling.

A spelling is a position on the line of fifths: F is -1, C is 0, G is 1 and F sharp is 6.
"""

import re
from dataclasses import dataclass

import numpy as np

from pitchprior.core.arrays import Array
from pitchprior.core.errors import PitchpriorError
from pitchprior.notation.chords import local_mean

_LETTERS = "FCGDAEB"
# The Kostka-Payne profiles, major and minor: how often each pitch class from the tonic occurs.
_PROFILES = np.array(
    [
        [0.748, 0.060, 0.488, 0.082, 0.670, 0.460, 0.096, 0.715, 0.104, 0.366, 0.057, 0.400],
        [0.712, 0.084, 0.474, 0.618, 0.049, 0.460, 0.105, 0.747, 0.404, 0.067, 0.133, 0.330],
    ]
)
_END_SHARE, _END_WEIGHT = 0.1, 3  # pieces modulate in the middle, so both ends count more
_NEIGHBOURS = 12  # the local key is judged from this many notes to either side


@dataclass(frozen=True)
class Key:
    """A major or minor key. `sharps` counts its signature's sharps, and is negative for flats."""

    sharps: int
    is_minor: bool

    @classmethod
    def parse(cls, text: str) -> "Key":
        """Parse text such as "Eb", "F#m" or "E flat major", or raise a `PitchpriorError`."""
        pattern = r"([a-g]) ?(#|♯|sharp|b|♭|flat)?[ :]?((?-i:m)|min|minor|maj|major)?"
        if found := re.fullmatch(pattern, str(text).strip(), re.IGNORECASE):
            letter, accidental, mode = (part.lower() for part in found.groups(""))
            alter = 1 if accidental in ("#", "♯", "sharp") else -bool(accidental)
            is_minor = mode in ("m", "min", "minor")
            sharps = _LETTERS.index(letter.upper()) - 1 + 7 * alter - 3 * is_minor
            if abs(sharps) <= 7:
                return cls(sharps, is_minor)
        raise PitchpriorError(
            f"the key is {text!r}. Give one such as Eb or F#m, with up to seven sharps or flats."
        )

    def __str__(self) -> str:
        letter, alter = letter_and_alter(self.sharps + 3 * self.is_minor)
        return f"{letter}{('', ' sharp', ' flat')[alter]} {self.mode}"

    @property
    def mode(self) -> str:
        """The word "major" or "minor"."""
        return "minor" if self.is_minor else "major"

    def alter_of(self, letter: str) -> int:
        """Return the semitones that the key signature adds to the note name `letter`."""
        return (self.sharps + 6 - _LETTERS.index(letter)) // 7


def letter_and_alter(spelling: int) -> tuple[str, int]:
    """Return a spelling's note name and its alteration in semitones: ("E", -1) for E flat."""
    alter, index = divmod(spelling + 1, 7)
    return _LETTERS[index], alter


def estimate_key(pitches: Array, lengths: Array) -> Key:
    """Return the key whose profile correlates best with the notes.

    `pitches` are in order of onset, and `lengths` are their durations in seconds.
    """
    weights = np.sqrt(np.clip(lengths, 0.05, 2))
    ends = max(round(_END_SHARE * len(pitches)), 1)
    weights[:ends] *= _END_WEIGHT
    weights[-ends:] *= _END_WEIGHT
    heard = np.bincount(pitches % 12, weights, 12)
    profiles = _PROFILES - _PROFILES.mean(axis=1, keepdims=True)
    profiles /= np.linalg.norm(profiles, axis=1, keepdims=True)
    fits = [np.roll(profiles, tonic, axis=1) @ heard for tonic in range(12)]
    tonic, is_minor = divmod(int(np.argmax(fits)), 2)
    return Key((7 * tonic - 3 * is_minor + 6) % 12 - 6, bool(is_minor))


def spell(pitches: Array, ticks: Array, key: Key) -> Array:
    """Return the spelling of each of `pitches`, which start at the sorted `ticks`.

    Notes of the key are spelt as in its scale. A chromatic note takes the spelling nearest to its
    neighbours', with a bias toward sharps if it rises by a semitone, and toward flats if it falls.
    """

    def nearest(centres: Array | float) -> Array:
        return (7 * pitches + 12 * np.round((centres - 7 * pitches) / 12)).astype(int)

    centre = key.sharps + (3.4 if key.is_minor else 2.4)
    plain = nearest(centre)
    from_key = plain - key.sharps
    is_own = ((from_key >= -1) & (from_key <= 5)) | (key.is_minor & (from_key == 8))
    following = np.append(ticks, -1)[np.searchsorted(ticks, ticks, "right")]
    rises, falls = (np.isin(128 * following + pitches + n, 128 * ticks + pitches) for n in (1, -1))
    local = (local_mean(plain[:, None].astype(float), _NEIGHBOURS)[:, 0] + centre) / 2
    biased = nearest(local + 2.5 * (rises.astype(int) - falls))
    is_remote = (biased < -6) | (biased > 10)  # C flat, E sharp and beyond
    return np.where(is_own | is_remote & (np.abs(biased - 2) > np.abs(plain - 2)), plain, biased)
