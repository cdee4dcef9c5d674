import json
from base64 import b64decode

import numpy as np
import pytest
import soundfile

import pitchprior
from pitchprior import Instrument, Note, PitchpriorError, PitchpriorWarning
from pitchprior.calibration.material import collect
from pitchprior.calibration.training.examples import Examples
from pitchprior.calibration.training.perceptron import gradients, random_network
from pitchprior.core.notes import pitch_name
from pitchprior.core.spectral_terms import ONSET_FEATURES, REVIEW_FEATURES, SOUNDING_FEATURES
from pitchprior.core.synthesis import render
from pitchprior.io.midi_writer import write_midi
from pitchprior.io.pairing import gather
from pitchprior.io.writers import write_notes
from pitchprior.spectral.clip import shifted
from pitchprior.spectral.network import Network
from support import DUET, RATE, ROOT, melody, note_f, play

STORED = ROOT / "tests/data/instrument-v1.json"
PITCHES = [48, 55, 60, 64, 71]


def named_notes(folder, semitones=0.0, pitches=PITCHES):
    for pitch in pitches:
        play(folder / f"{pitch_name(pitch)}.wav", [Note(0.3, 1.3, pitch)], cents=100 * semitones)
    return folder


def material_of(*inputs):
    return collect(gather(inputs), RATE)


def pitches_of(material):
    return sorted(pitch for pitch, _ in material.singles)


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


def test_one_take_of_single_notes(tmp_path):
    pitches = [36, 43, 52, 60, 60, 69, 81, 93]
    notes = [Note(0.5 + i, 1.2 + i, pitch) for i, pitch in enumerate(pitches)]
    material = material_of(play(tmp_path / "take.flac", notes, cents=20))
    assert pitches_of(material) == pitches
    assert material.tuning_cents == pytest.approx(20, abs=6)
    starts = [note.start_s for _, note in material.singles]
    assert starts == pytest.approx([note.start for note in notes], abs=0.015)


def test_takes_are_kept_and_strays_left_out(tmp_path):
    named_notes(tmp_path)
    play(tmp_path / "soft/C4 take 2.flac", [Note(0, 1, 60)])
    play(tmp_path / "demo.wav", melody(0))
    (tmp_path / "notes.mp3").write_text("not audio")
    (tmp_path / "._C4.wav").write_text("metadata")
    with pytest.warns(PitchpriorWarning) as caught:
        assert pitches_of(material_of(tmp_path)) == sorted([*PITCHES, 60])
    assert len(caught) == 2


@pytest.mark.parametrize(
    ("semitones", "message", "moved"),
    [(12, "octave convention", 12), (-12.3, "octave|cents", -12), (-2, "200 cents flat", 0)],
)
def test_a_steady_offset_is_a_convention_or_a_tuning(tmp_path, semitones, message, moved):
    with pytest.warns(PitchpriorWarning, match=message):
        material = material_of(named_notes(tmp_path, semitones))
    assert pitches_of(material) == [pitch + moved for pitch in PITCHES]
    assert material.tuning_cents == pytest.approx(100 * (semitones - moved), abs=11)


@pytest.mark.parametrize("sounding", [63, 74, 50])
def test_one_note_that_does_not_sound_as_named_is_reported(tmp_path, sounding):
    play(named_notes(tmp_path) / "D4.wav", [Note(0, 1, sounding)])
    with pytest.warns(PitchpriorWarning, match=f"D4.wav: .* sounds like {pitch_name(sounding)}"):
        assert pitches_of(material_of(tmp_path)) == PITCHES


@pytest.mark.parametrize(
    ("seconds", "semitones", "message"),
    [(0.3, 0, r"0\.[23]\d s earlier"), (-0.12, 0, "later"), (4, 0, "earlier"), (0, 12, "octave")],
)
def test_shifted_labels_are_noticed_and_moved(tmp_path, seconds, semitones, message):
    play(tmp_path / "piece.wav", melody(0))
    write_midi(tmp_path / "piece.mid", shifted(melody(0), seconds, semitones))
    with pytest.warns(PitchpriorWarning, match=f"piece.mid: .*{message}"):
        assert note_f(melody(0), material_of(tmp_path).pieces[0].notes) == 100


def test_labels_of_another_recording_are_refused(cli, tmp_path):
    play(tmp_path / "piece.wav", melody(0))
    write_notes(tmp_path / "piece.csv", melody(1))
    assert "another recording" in cli("calibrate", tmp_path, "-o", tmp_path / "a.json", status=1)
    assert not (tmp_path / "a.json").exists()


def test_the_experiment_notices_shifted_labels(study):
    write_notes(study.folder / "own/labels/duet.csv", shifted(DUET, 0.15))
    study.run("python", "stages/download.py")
    assert "the labels are shifted" in study.run("python", "stages/check.py")


def test_silence_is_nothing_to_learn_from(cli, tmp_path):
    soundfile.write(tmp_path / "C4.wav", np.zeros(RATE), RATE)
    assert "nothing to learn" in cli("calibrate", tmp_path, "-o", tmp_path / "a.json", status=1)


def test_the_stored_version_1_file_loads_whole_and_transcribes(tmp_path):
    """Never make this file again: it stands for the files that users keep."""
    instrument = Instrument.load(STORED)
    instrument.save(tmp_path / "again.json")
    old, new = (json.loads(path.read_text()) for path in (STORED, tmp_path / "again.json"))
    assert new["version"] == 2 and all(new[key] == old[key] for key in ("about", "kernels"))
    assert all(new["spectral"][k] == v for k, v in old["spectral"].items() if "layers" not in k)
    stored, saved = (
        pitchprior.transcribe(render(melody(4), 8, RATE), path, rate=RATE)
        for path in (STORED, tmp_path / "again.json")
    )
    assert stored == saved and note_f(melody(4), stored) > 95


def test_migrated_networks_decide_as_they_did():
    def stored(name):
        entries = json.loads(STORED.read_text())["spectral"][name]
        arrays = (np.frombuffer(b64decode(e["base64"]), "<f2").reshape(e["shape"]) for e in entries)
        return Network(tuple(array.astype(np.float32) for array in arrays))

    terms, features = Instrument.load(STORED).spectral, np.random.default_rng(0).random((9, 900))
    features[:, 297] = np.arange(9) == 8  # the last candidate is of a kind that it never saw
    onset = Network(terms.onset_layers)(features[:, :ONSET_FEATURES])
    np.testing.assert_allclose(onset[:8], stored("onset_layers")(features[:8, :297]))
    assert onset[8, 0] < -50
    reviewed = Network(terms.review_layers)(features[:, :REVIEW_FEATURES])
    np.testing.assert_array_equal(reviewed, features[:, [0, 0, 1]])
    sounding = Network(terms.sounding_layers)(features[:, :SOUNDING_FEATURES])
    np.testing.assert_allclose(sounding, stored("sounding_layers")(features[:, :117]))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:5000], "not JSON"),
        (lambda text: text.replace('"version": 1', '"version": 3'), "newer"),
        (lambda text: text.replace('"variances": [', '"variances": [-1, ', 1), "variances"),
        (lambda text: text.replace('"21": {', '"20": {'), "no kernel"),
        (lambda text: text.replace("[298, 192]", "[192, 298]"), "do not fit"),
        (lambda text: text.replace('"base64": "', '"base64": "!'), "damaged"),
        (lambda text: text + " " * (33 << 20), "at most"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: "{}", "not an instrument"),
    ],
)
def test_a_damaged_instrument_is_refused_by_name(tmp_path, damage, cause):
    (tmp_path / "bad.json").write_text(damage(STORED.read_text()))
    with pytest.raises(PitchpriorError, match=rf"bad\.json: .*{cause}"):
        Instrument.load(tmp_path / "bad.json")


def test_network_gradients_match_finite_differences():
    random = np.random.default_rng(0)
    features, targets = random.normal(size=(8, 5)), random.integers(2, size=(8, 2)).astype(float)
    layers = tuple(layer.astype(float) for layer in random_network((4, 2), features).layers)

    def loss(first):
        logits = Network((first, layers[1]))(features)
        return (np.logaddexp(0, logits) - targets * logits).sum() / len(logits)

    steps = 1e-6 * np.eye(layers[0].size).reshape(-1, *layers[0].shape)
    numeric = [(loss(layers[0] + step) - loss(layers[0] - step)) / 2e-6 for step in steps]
    found = gradients(Network(layers), Examples(features, targets), n_logits=2)[0]
    np.testing.assert_allclose(found.ravel(), numeric, atol=1e-7)
