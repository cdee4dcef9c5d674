import pytest
import soundfile

from pitchprior import read_notes
from pitchprior.core.synthesis import render
from pitchprior.scoring import si_sdr
from support import RATE, melody, note_f, play


@pytest.mark.slow
def test_the_waveform_engine_takes_a_whole_keyboard(cli, tmp_path):
    notes = melody(3, seconds=5)
    cli(
        "transcribe",
        play(tmp_path / "a.wav", notes, cents=30),
        "-o",
        tmp_path,
        "--engine",
        "waveform",
        "--stems",
    )
    assert len({note.pitch for note in notes}) > 16
    assert note_f(notes, read_notes(tmp_path / "a.csv")) > 90
    for pitch in (min(note.pitch for note in notes), notes[-1].pitch):
        stem = soundfile.read(tmp_path / f"a/{pitch}.wav")[0]
        assert (
            si_sdr(render([n for n in notes if n.pitch == pitch], len(stem) / RATE, RATE, 30), stem)
            > 8
        )
