import pytest

from pitchprior.io.names import pitches_in_stem

NAMES = {
    "C4": 60,
    "c#4": 61,
    "Db4": 61,
    "Ds4v8": 63,
    "Piano.mf.Db4": 61,
    "note-60": 60,
    "M60": 60,
    "FF A3": 57,
    "Bb3_take2": 58,
    "b3": 59,
    "C4 (1)": 60,
    "060": 60,
    "MAPS_ISOL_F_S0_M23_Ak": 23,
    "take1": None,
    "readme": None,
    "01-Prelude": None,
    "scale2": None,
}


@pytest.mark.parametrize(("stem", "pitch"), NAMES.items())
def test_pitch_in_a_file_name(stem, pitch):
    assert pitches_in_stem(stem) == ({pitch} if pitch else set())
