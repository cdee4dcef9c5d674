import numpy as np
import pytest

from pitchprior import PitchpriorError
from pitchprior.notation.keys import Key, estimate_key, letter_and_alter, spell


@pytest.mark.parametrize(
    ("text", "sharps", "name"),
    [
        ("Eb", -3, "E flat major"),
        ("E flat major", -3, "E flat major"),
        ("f#m", 3, "F sharp minor"),
        ("Bm", 2, "B minor"),
        ("bb minor", -5, "B flat minor"),
        ("Cb", -7, "C flat major"),
    ],
)
def test_names(text, sharps, name):
    assert (Key.parse(text).sharps, str(Key.parse(text))) == (sharps, name)


def test_a_key_of_eight_sharps_is_refused():
    with pytest.raises(PitchpriorError, match="up to seven"):
        Key.parse("G#")


@pytest.mark.parametrize("tonic", range(12))
@pytest.mark.parametrize(("third", "sixth"), [(4, 9), (3, 8)])
def test_a_cadence_gives_its_key(tonic, third, sixth):
    pitches = 48 + tonic + np.array([0, third, 7, 5, sixth, 12, 7, 11, 14, 7, third, 0])
    key = estimate_key(pitches, np.ones(len(pitches)))
    assert key.is_minor == (third == 3) and 7 * (key.sharps + 3 * key.is_minor) % 12 == tonic


@pytest.mark.parametrize(
    ("key", "pitches", "names"),
    [
        ("Gb", [66, 68, 70, 71], "Gb Ab Bb Cb"),
        ("F#", [66, 68, 65, 66], "F# G# E# F#"),
        ("Gm", [67, 66, 63, 70], "G F# Eb Bb"),
        ("G#m", [68, 67, 68], "G# F## G#"),
        ("C", [62, 63, 64, 69, 68, 67], "D D# E A Ab G"),
    ],
)
def test_spelling(key, pitches, names):
    spelt = map(letter_and_alter, spell(np.array(pitches), np.arange(len(pitches)), Key.parse(key)))
    assert " ".join(letter + "#" * alter + "b" * -alter for letter, alter in spelt) == names
