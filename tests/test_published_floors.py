"""The floors of the published figures. These read the mirror, and skip without it."""

import warnings

import numpy as np
import pytest
import soundfile
from benchmarks.cells import Trial

import pitchprior
from pitchprior import Note
from pitchprior.calibration import learn
from pitchprior.calibration.alignment import align
from pitchprior.core.files import read_json
from pitchprior.experiment.data.pieces import labelled_recordings
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.evaluation.score_beats import beat_scores
from pitchprior.experiment.evaluation.stems import stem_scores
from pitchprior.io.audio import open_audio
from pitchprior.io.labels import read_notes
from pitchprior.io.pairing import named_pitch
from pitchprior.spectral.clip import shifted
from pitchprior.training.validation import validation_scores, validation_sets
from studies import load_config
from support import ROOT, mirrored, note_f

pytestmark = [pytest.mark.slow, pytest.mark.floors, pytest.mark.usefixtures("mirror")]
PIECES = read_json(ROOT / "reports/pieces/scores.json")


def calibration_pieces(name):
    return labelled_recordings(name, "calibration", lambda file: mirrored(file.name))


@pytest.mark.parametrize(
    ("data", "model", "floor"),
    [
        *(("guitar", model, 99.5) for model in paper.MODELS),
        ("piano", "loo", 98),
        ("guitar", "spectral", 98),
    ],
)
def test_fl_on_the_triads(data, model, floor):
    mirrored("triads")
    assert Trial.of(f"data={data}", f"model={model}").metrics["f_measure"] >= floor


@pytest.mark.parametrize(("data", "floor_db"), [("guitar", 18.3), ("piano", 20.6)])
def test_separation(data, floor_db):
    mirrored("triads")
    assert Trial.of(f"data={data}", separating=True).si_sdr_db() >= floor_db


@pytest.mark.filterwarnings("ignore:the notes sound")
@pytest.mark.parametrize(("data", "floor_db"), [("guitar", 18), ("piano", 20.5)])
def test_the_stems_of_the_command(data, floor_db):
    mirrored("triads")
    config = load_config(ROOT, {"data": data})
    assert stem_scores(config.data(), config.learner("calibration"))["mean"] >= floor_db


@pytest.mark.parametrize("name", ["piano-close", "piano-ambient"])
def test_faulty_labels_of_a_real_piano_are_mended(name):
    (recording, truth), (_, other), *_ = calibration_pieces(name)
    audio = open_audio(recording)
    faulty = [Note(0.8 + 1.003 * n.start, 0.8 + 1.003 * n.end, n.pitch + 2) for n in truth]
    mended = align(audio, faulty)
    assert round(mended.semitones) == -2 and note_f(truth, shifted(mended.notes, 0, -2)) > 99
    assert align(audio, truth).notes == sorted(truth)
    assert not align(audio, other).belongs


def test_the_chord_test_on_a_seed_of_its_own():
    mirrored("chords")
    for name in ("piano", "guitar", "cello", "saxophone"):
        trial = Trial.of(f"data=chords-{name}", "chords.seeds=[50]", "chords.duration_s=15")
        assert min(trial.metrics["f_measure"], trial.metrics["note_f_measure"]) > 88


@pytest.mark.parametrize("name", ["quartet", "solo", "guitarset", "voice"])
def test_the_authors_own_labels_equal_their_conversions(name):
    tables = sorted(mirrored(name.removesuffix("set")).glob("test/*.csv"))
    _, truth = load_config(ROOT, {"data": name}).data().prepare()
    assert list(truth.notes) == [sorted(read_notes(table)) for table in tables]


def test_the_generic_instrument_on_the_validation_material():
    published = read_json(ROOT / "reports/validation.json")
    scores = validation_scores(validation_sets(lambda file: mirrored(file.name)))
    assert scores.keys() == published.keys()
    for name, figures in published.items():
        assert scores[name] == pytest.approx(figures, abs=1), name


@pytest.mark.parametrize(
    ("name", "note_floor", "frame_floor"),
    [("guitarset", 84, 82), ("solo", 93, 93), ("voice", 65, 78), ("quartet", 84, 88)],
)
def test_the_generic_instrument(name, note_floor, frame_floor):
    """Not on the singers, the flute or the violin, whose tests must have no say in any choice."""
    mirrored(name.removesuffix("set"))
    metrics = Trial.of(f"data={name}", "model=spectral", "learner=generic").metrics
    assert metrics["note_f_measure"] >= note_floor and metrics["f_measure"] >= frame_floor
    for score in ("note_f_measure", "f_measure"):
        assert metrics[score] > PIECES["generic"][name][score] - 1


@pytest.mark.parametrize(
    ("name", "beat_floor", "downbeat_floor"), [("guitarset", 55, 35), ("piano-close", 70, 50)]
)
def test_beats_from_recordings(name, beat_floor, downbeat_floor):
    mirrored(name.removesuffix("set"))
    dataset, truth = load_config(ROOT, {"data": name}).data().prepare()
    scores = [
        beat_scores(pitchprior.transcribe(each.file), truth.beats[each.name])
        for each in dataset.recordings
    ]
    for score, floor in (("beat_f_measure", beat_floor), ("downbeat_f_measure", downbeat_floor)):
        mean = np.mean([each[score] for each in scores])
        assert mean >= floor and mean > PIECES["generic"][name][score] - 3


def test_listening_to_a_real_piano_is_prompt_and_near_a_transcription():
    path, notes = calibration_pieces("piano-close")[0]
    samples, rate = soundfile.read(path, 30 * 16_000)
    truth = [note for note in notes if note.start < len(samples) / rate]
    starts = [event for event in pitchprior.Listener(rate).push(samples) if event.event == "on"]
    live = [Note(each.time_s, each.heard_s, each.pitch) for each in starts]
    assert np.median([note.end - note.start for note in live]) < 0.1
    assert note_f(truth, live) > note_f(truth, pitchprior.transcribe(samples, rate=rate)) - 4


@pytest.mark.parametrize(
    ("name", "note_floor", "frame_floor"),
    [("piano-close", 86, 81), ("piano-notes", 96.8, 88), ("quartet", 88.5, 89.7)],
)
def test_whole_pieces(name, note_floor, frame_floor, monkeypatch):
    mirrored(name)
    monkeypatch.setattr(learn, "tuned_live", lambda *_: None)  # a third of the time, and not used
    with warnings.catch_warnings(action="ignore"):  # the top notes of piano-notes are misnamed
        metrics = Trial.of(f"data={name}", "model=spectral").metrics
    assert metrics["note_f_measure"] >= note_floor and metrics["f_measure"] >= frame_floor
    for score in ("note_f_measure", "f_measure"):  # another processor trains another network
        assert metrics[score] > PIECES["calibrated"][name][score] - 1.5


def test_odd_mp3_tags_are_read_in_silence(cli, tmp_path):
    takes = sorted(mirrored("piano-notes").glob("calibration/*C4.mp3"))
    assert "id3" not in cli("transcribe", *takes, "-o", tmp_path).lower()


@pytest.mark.parametrize("keys", [range(28, 100, 6), range(60, 72)])
def test_a_dozen_keys_are_no_worse_than_none(keys):
    folder = mirrored("piano-notes")
    dozen = pitchprior.calibrate(
        [p for p in folder.glob("calibration/*") if named_pitch(p) in keys]
    )

    def mean_f(instrument):
        pieces = sorted(folder.glob("test/*.flac"))
        found = (pitchprior.transcribe(piece, instrument) for piece in pieces)
        return np.mean(
            [note_f(read_notes(p.with_suffix(".csv")), x) for p, x in zip(pieces, found)]
        )

    assert mean_f(dozen) > mean_f(None) - 0.5  # both are near 97, where a few notes decide
