import numpy as np
import pytest
import soundfile

from pitchprior import Note, PitchpriorWarning
from pitchprior.calibration import material
from pitchprior.calibration.material import collect
from pitchprior.core.notes import pitch_name
from pitchprior.io.labelling.options import LabelOptions
from pitchprior.io.midi_writer import write_midi
from pitchprior.io.pairing import gather
from pitchprior.io.writers import write_notes
from pitchprior.spectral.clip import shifted
from support import DUET, NAMED_PITCHES, RATE, melody, named_notes, note_f, play


def material_of(*inputs):
    return collect(gather(inputs), RATE)


def pitches_of(material):
    return sorted(pitch for pitch, _ in material.singles)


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
        assert pitches_of(material_of(tmp_path)) == sorted([*NAMED_PITCHES, 60])
    assert len(caught) == 2


@pytest.mark.parametrize(
    ("semitones", "message", "moved"),
    [(12, "octave convention", 12), (-12.3, "octave|cents", -12), (-2, "200 cents flat", 0)],
)
def test_a_steady_offset_is_a_convention_or_a_tuning(tmp_path, semitones, message, moved):
    with pytest.warns(PitchpriorWarning, match=message):
        material = material_of(named_notes(tmp_path, semitones))
    assert pitches_of(material) == [pitch + moved for pitch in NAMED_PITCHES]
    assert material.tuning_cents == pytest.approx(100 * (semitones - moved), abs=11)


@pytest.mark.parametrize("sounding", [63, 74, 50])
def test_one_note_that_does_not_sound_as_named_is_reported(tmp_path, sounding):
    play(named_notes(tmp_path) / "D4.wav", [Note(0, 1, sounding)])
    with pytest.warns(PitchpriorWarning, match=f"D4.wav: .* sounds like {pitch_name(sounding)}"):
        assert pitches_of(material_of(tmp_path)) == NAMED_PITCHES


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


def test_silence_is_nothing_to_learn_from(cli, tmp_path):
    soundfile.write(tmp_path / "C4.wav", np.zeros(RATE), RATE)
    assert "nothing to learn" in cli("calibrate", tmp_path, "-o", tmp_path / "a.json", status=1)


def test_calibrate_reads_its_labels_with_the_given_options(cli, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(material, "notes_in", lambda _, options, __: asked.append(options) or [])
    write_notes(play(tmp_path / "a.wav", DUET).with_suffix(".csv"), DUET)
    cli(
        "calibrate",
        tmp_path,
        "-o",
        tmp_path / "a.json",
        "--no-pedal",
        "--pitch-unit",
        "hz",
        status=1,
    )
    assert asked == [LabelOptions(pedal=False, pitch_unit="hz")]
