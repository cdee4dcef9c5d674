"""Floors on validation and calibration recordings, and on seeds of their own.

No test set is scored here, or it would have a say in every change. These read the mirror, and skip
without it.
"""

import numpy as np
import pytest
import soundfile
from benchmarks.cells import Trial

import pitchprior
from pitchprior import Note
from pitchprior.calibration import learn
from pitchprior.calibration.alignment import align
from pitchprior.calibration.material import collect
from pitchprior.calibration.music.sampler import sampled_music
from pitchprior.calibration.single_notes import sampler_sounds
from pitchprior.core.files import read_json
from pitchprior.experiment.data.beats import read_beat_table
from pitchprior.experiment.data.pieces import labelled_recordings
from pitchprior.experiment.evaluation import paper
from pitchprior.experiment.evaluation.score_beats import beat_scores
from pitchprior.experiment.evaluation.stems import stem_scores
from pitchprior.io.audio import open_audio
from pitchprior.io.labels import read_notes
from pitchprior.io.pairing import Item, named_pitch
from pitchprior.spectral.clip import shifted
from pitchprior.training.validation import validation_scores, validation_sets
from studies import load_config
from support import RATE, ROOT, mirrored, note_f

pytestmark = [pytest.mark.slow, pytest.mark.floors, pytest.mark.usefixtures("mirror")]


def calibration_pieces(name):
    return labelled_recordings(name, "calibration", lambda file: mirrored(file.name))


@pytest.mark.parametrize(("model", "floor"), [*((m, 99.5) for m in paper.MODELS), ("spectral", 98)])
def test_fl_on_synthetic_triads(model, floor):
    assert Trial.of("data=synthetic", f"model={model}").metrics["f_measure"] >= floor


def test_separation_by_the_experiment_and_by_the_command():
    assert Trial.of("data=synthetic", separating=True).si_sdr_db() >= 20.5
    config = load_config(ROOT, {"data": "synthetic"})
    assert stem_scores(config.data(), config.learner("calibration"))["mean"] >= 20.5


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


def test_beats_from_recordings():
    scores = [
        beat_scores(pitchprior.transcribe(mirrored_piece), read_beat_table(table))
        for table in sorted(mirrored("beats/validation").iterdir())
        for mirrored_piece in mirrored(".").glob(f"piano-*/calibration/{table.stem}.flac")
    ]
    assert len(scores) == 6
    for score, floor in (("beat_f_measure", 69), ("downbeat_f_measure", 56)):
        assert np.mean([each[score] for each in scores]) >= floor


def test_listening_to_a_real_piano_is_prompt_and_near_a_transcription():
    path, notes = calibration_pieces("piano-close")[0]
    samples, rate = soundfile.read(path, 30 * 16_000)
    truth = [note for note in notes if note.start < len(samples) / rate]
    starts = [event for event in pitchprior.Listener(rate).push(samples) if event.event == "on"]
    live = [Note(each.time_s, each.heard_s, each.pitch) for each in starts]
    assert np.median([note.end - note.start for note in live]) < 0.1
    assert note_f(truth, live) > note_f(truth, pitchprior.transcribe(samples, rate=rate)) - 6


@pytest.mark.parametrize(("name", "note", "frame"), [("piano-close", 97, 86), ("quartet", 88, 91)])
def test_calibration_on_all_pieces_but_one_which_is_scored(name, note, frame, monkeypatch):
    monkeypatch.setattr(learn, "tuned_live", lambda *_: None)  # a third of the time, and not used
    *material, (held_out, truth) = calibration_pieces(name)
    scores = pitchprior.score(
        truth, pitchprior.transcribe(held_out, pitchprior.calibrate(material))
    )
    assert scores["note_f_measure"] >= note and scores["frame_f_measure"] >= frame


def test_odd_mp3_tags_are_read_in_silence(cli, tmp_path):
    takes = sorted(mirrored("piano-notes").glob("calibration/*C4.mp3"))
    assert "id3" not in cli("transcribe", *takes, "-o", tmp_path).lower()


@pytest.mark.parametrize("keys", [range(28, 100, 6), range(60, 72)])
def test_a_dozen_keys_are_no_worse_than_none(keys):
    folder = mirrored("piano-notes")
    dozen = pitchprior.calibrate(
        [p for p in folder.glob("calibration/*") if named_pitch(p) in keys]
    )

    takes = sorted(folder.glob("calibration/*"))[10:-12]  # some of the top keys are misnamed
    others = [Item(take.name, take, named_pitch(take)) for take in takes]
    sounds = sampler_sounds(collect(others, None).takes(1))
    music = sampled_music(np.random.default_rng(20_000), sounds, 60)

    def f_measure(instrument):
        return note_f(music.notes, pitchprior.transcribe(music.samples, instrument, rate=RATE))

    assert f_measure(dozen) > f_measure(None) - 0.5
