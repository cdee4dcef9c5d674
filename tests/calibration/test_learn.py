import numpy as np
import pytest

import pitchprior
from pitchprior import Instrument
from pitchprior.core.synthesis import render
from support import RATE, melody, named_notes, note_f


@pytest.mark.slow
def test_every_third_key_is_enough(cli, tmp_path):
    folder = named_notes(tmp_path / "notes", -0.9, range(48, 82, 3))
    (folder / "readme.txt").write_text("stray")
    output = cli("calibrate", folder, "-o", tmp_path / "a.json", "--plot")
    assert "90 cents flat" in output and "Heard 12 keys" in output
    assert (tmp_path / "a.png").exists()
    terms = Instrument.load(tmp_path / "a.json").spectral
    np.testing.assert_allclose(terms.cents[30:55], -90, atol=3)
    np.testing.assert_allclose(terms.inharmonicity[30:55], 1e-4, rtol=0.3)
    notes = melody(1)
    found = pitchprior.transcribe(render(notes, 8, RATE, cents=-90), tmp_path / "a.json", rate=RATE)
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
