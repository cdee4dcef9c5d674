import pytest
import soundfile

from pitchprior import Note, read_notes
from pitchprior.core.notes import pitch_to_hz
from pitchprior.core.synthesis import pluck, render
from pitchprior.io.audio import open_audio
from pitchprior.learners import fl
from pitchprior.scoring import si_sdr
from pitchprior.waveform import keyboard
from support import DUET, RATE, melody, note_f, play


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


def test_the_waveform_engine_drops_a_candidate_that_does_not_sound():
    kernels = {
        pitch: fl.learn(pluck(pitch_to_hz(pitch), 1, RATE), RATE, pitch) for pitch in (60, 66)
    }
    candidates = [Note(0.05, 0.55, pitch, 80, 0.5) for pitch in kernels]
    audio = open_audio(render(DUET[:1], 1, RATE), RATE)
    assert [note.pitch for note in keyboard.decide(audio, kernels, candidates, 0.5, None)] == [60]
