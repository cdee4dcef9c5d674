import numpy as np
import pytest

import pitchprior
from pitchprior import Instrument, Note
from pitchprior.core.synthesis import render
from pitchprior.io.audio import open_audio
from pitchprior.scoring import si_sdr
from pitchprior.transcription.transcriber import Transcriber
from support import RATE, melody, named_notes, note_f


@pytest.mark.slow
def test_every_third_key_is_enough(cli, tmp_path):
    folder = named_notes(tmp_path / "notes", -0.9, range(48, 82, 3))
    (folder / "readme.txt").write_text("stray")
    output = cli("calibrate", folder, "-o", tmp_path / "a.json", "--plot")
    assert "90 cents flat" in output and "Heard 12 keys" in output
    assert "held-out notes" in output and "| Generic" in output
    assert "worth using" in output
    assert (tmp_path / "a.png").exists()
    terms = Instrument.load(tmp_path / "a.json").spectral
    np.testing.assert_allclose(terms.cents[30:55], -90, atol=3)
    np.testing.assert_allclose(terms.inharmonicity[30:55], 1e-4, rtol=0.3)
    notes = melody(1, seconds=24)
    found = pitchprior.transcribe(
        render(notes, 24, RATE, cents=-90), tmp_path / "a.json", rate=RATE
    )
    assert note_f(notes, found) > 95
    assert "--overwrite" in cli("calibrate", folder, "-o", tmp_path / "a.json", status=1)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::pitchprior.PitchpriorWarning")
def test_arrays_with_labels_serve_both_engines():
    pitches = [55, 60, 64, 67]
    first, second = (melody(seed, pitches, 5) for seed in (2, 3))
    instrument = pitchprior.calibrate([(render(first, 5, RATE), first)], rate=RATE)
    assert instrument.spectral.heard == pitches
    for engine in ("spectral", "waveform"):
        found = pitchprior.transcribe(render(second, 5, RATE), instrument, rate=RATE, engine=engine)
        assert note_f(second, found) > 90


def test_one_pure_sine_gives_a_finite_instrument(tmp_path):
    sine = np.sin(2 * np.pi * 440 * np.arange(RATE) / RATE).astype(np.float32)
    pitchprior.calibrate((sine, 69), rate=RATE).save(tmp_path / "sine.json")
    found = pitchprior.transcribe(np.pad(sine, 4000), tmp_path / "sine.json", rate=RATE)
    assert [note.pitch for note in found] == [69]


@pytest.mark.slow
def test_isolated_notes_keep_their_kernels_and_separate_another_take(tmp_path):
    pitches = (60, 64, 67)
    takes = [(render([Note(0.1, 1.1, pitch)], 1.3, RATE), pitch) for pitch in pitches]
    pitchprior.calibrate(takes, rate=RATE).save(tmp_path / "a.json")
    instrument = Instrument.load(tmp_path / "a.json")
    assert list(instrument.isolated_kernels) == [60, 64, 67]
    assert instrument.waveform_kernels[64] is instrument.isolated_kernels[64]
    assert instrument.waveform_kernels[64].frequencies[0] == pytest.approx(329.6, abs=0.3)
    truths = [
        render([Note(0.1 + row, 0.9 + row, pitch), Note(3.1, 3.9, pitch)], 4, RATE, cents)
        for row, (pitch, cents) in enumerate(zip(pitches, (9, -7, 4)))
    ]
    audio = open_audio(np.sum(truths, axis=0), RATE)
    whole, part = (Transcriber(instrument, "waveform", r)(audio) for r in ((0, 127), (62, 70)))
    stems = np.hstack(list(whole.stems()))
    assert np.mean([si_sdr(*pair) for pair in zip(truths, stems)]) > 20
    assert part.notes == [note for note in whole.notes if note.pitch != 60]
    np.testing.assert_allclose(np.hstack(list(part.stems())), stems[1:], atol=1e-6)
