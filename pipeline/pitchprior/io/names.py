"""Pitches written as names, in label cells and in file names. C4 is MIDI 60."""

import re
import unicodedata

_STEPS = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "s": 1, "sharp": 1, "b": -1, "♭": -1, "flat": -1}
_NAME = r"([A-Ga-g])((?i:sharp|flat|[#♯sb♭])?)"
_CELL = re.compile(_NAME + r"\s?(-1|\d)")
# A name starts a word, or is a capital after lower case, as in PianoC4.
_WORD_START = r"(?:(?<![A-Za-z#])|(?<=[a-z])(?=[A-G]))"
_IN_STEM = re.compile(rf"{_WORD_START}{_NAME}(\d)(?!\d)")
_NUMBERED = re.compile(r"(?<![a-z])(?:note|midi|pitch|key|m)[-_ ]?(\d{2,3})(?!\d)", re.IGNORECASE)
_BARE = re.compile(r"(\d{2,3})(?:[-_ ].*)?")
_HYPHENATED = re.compile(rf"{_WORD_START}{_NAME}[-_ ](\d)(?!\d)")
_NUMBER = re.compile(r"(?<!\d)\d{2,3}(?!\d)")
_AUDIBLE = range(12, 128)


def pitch_from_name(text: str) -> int | None:
    """Return the MIDI pitch of a name such as "C#4", or None if `text` is not such a name."""
    match = _CELL.fullmatch(text.strip())
    return _pitch(*match.groups()) if match else None


def pitches_in_stem(stem: str) -> set[int]:
    """Return the pitches in a file's stem. Note names win over numbers, which may count takes."""
    stem = unicodedata.normalize("NFKC", stem)
    bare = _BARE.fullmatch(stem)
    candidates = (
        {_pitch(*groups) for groups in _IN_STEM.findall(stem)},
        {int(number) for number in _NUMBERED.findall(stem)},
        {int(bare[1])} if bare else set(),
    )
    return next(filter(None, (each.intersection(_AUDIBLE) for each in candidates)), set())


def guesses_in_stem(stem: str) -> set[int]:
    """Return the pitches that an ambiguous stem might mean, to be checked against the audio.

    The hyphen of "B-1" may be a minus sign, and the number of "piano_060" may count takes.
    """
    stem = unicodedata.normalize("NFKC", stem)
    names = {
        _pitch(letter, accidental, sign + octave)
        for letter, accidental, octave in _HYPHENATED.findall(stem)
        for sign in ("", "-")
    }
    numbers = set(map(int, _NUMBER.findall(stem))).intersection(_AUDIBLE)
    return names.intersection(range(128)) | numbers


def _pitch(letter: str, accidental: str, octave: str) -> int:
    return 12 * (int(octave) + 1) + _STEPS[letter.lower()] + _ACCIDENTALS[accidental.lower()]
