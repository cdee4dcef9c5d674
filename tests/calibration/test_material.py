import re

import numpy as np
import pytest
import soundfile

from pitchprior import Note, PitchpriorWarning
from pitchprior.calibration import material
from pitchprior.calibration.clipping import piled_up_share
from pitchprior.calibration.material import collect
from pitchprior.core.notes import pitch_name
from pitchprior.core.synthesis import render
from pitchprior.experiment.data.sounds import named_takes
from pitchprior.io.audio import open_audio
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


def pieces_with(tmp_path, *labellings):
    """Write a piece for each function from true notes to labels, and return the true notes."""
    truths = [melody(seed, seconds=10) for seed in range(len(labellings))]
    for index, (notes, labelling) in enumerate(zip(truths, labellings)):
        write_notes(play(tmp_path / f"{index}.wav", notes).with_suffix(".csv"), labelling(notes))
    return truths


def lowered(notes):
    return shifted(notes, semitones=-3)


@pytest.mark.parametrize("labellings", [(lowered, list), (lowered, list, lowered)])
def test_pieces_in_another_key_are_transposed_to_the_one_that_is_not(tmp_path, labellings):
    truths = pieces_with(tmp_path, *labellings)
    with pytest.warns(PitchpriorWarning, match=r"[02].csv: .* another key: .* 3 semitone.* higher"):
        found = material_of(tmp_path)
    assert all(note_f(notes, piece.notes) == 100 for notes, piece in zip(truths, found.pieces))
    assert abs(found.tuning_cents) < 10 and len(found.doubtful) == len(labellings) - 1


def test_a_key_that_all_pieces_share_is_the_tuning(tmp_path):
    truths = pieces_with(tmp_path, lowered)
    with pytest.warns(PitchpriorWarning, match="(29|30). cents sharp.* transpose them"):
        assert note_f(lowered(truths[0]), material_of(tmp_path).pieces[0].notes) == 100


def test_drifting_labels_are_moved_and_those_of_another_piece_left_out(tmp_path):
    def drifting(notes):
        return [Note(0.8 + 1.02 * n.start, 0.8 + 1.02 * n.end, n.pitch) for n in notes]

    truths = pieces_with(tmp_path, drifting, lambda _: melody(9, seconds=10))
    with pytest.warns(PitchpriorWarning) as caught:
        [piece] = material_of(tmp_path).pieces
    assert note_f(truths[0], piece.notes) == 100
    assert re.search(r"0.csv: the labels drift: .* (1\.9|2\.0)\d % faster", str(caught[0].message))
    assert re.search(r"1.csv: the labels do not match .*1.wav", str(caught[1].message))


def test_one_hands_labels_are_completed_and_count_for_less(tmp_path):
    (truth,) = pieces_with(tmp_path, lambda notes: [note for note in notes if note.pitch >= 64])
    with pytest.warns(PitchpriorWarning, match=r"0.csv: 1\d notes from C#?3 to .* have no label"):
        found = material_of(tmp_path)
    assert note_f(truth, found.pieces[0].notes) > 95 and found.corrected_share == 1


@pytest.mark.parametrize("rate", [RATE, 44_100])
def test_a_heavily_clipped_recording_is_refused(cli, tmp_path, rate):
    samples = render(melody(0), 8, rate)
    soundfile.write(tmp_path / "a.wav", np.clip(5 * samples / samples.max(), -0.9, 0.9), rate)
    write_notes(tmp_path / "a.csv", melody(0))
    assert "heavily clipped" in cli("calibrate", tmp_path, "-o", tmp_path / "a.json", status=1)


@pytest.mark.parametrize("hz", [41, 440, 2000, 3520])
def test_a_steady_sine_is_not_clipped(hz):
    sine = np.round(32767 * np.sin(2 * np.pi * hz * np.arange(RATE) / RATE + 0.3)) / 32768
    assert max(piled_up_share(sine), open_audio(sine, RATE).clipped_share) < 0.01


def test_audio_beyond_the_last_label_is_not_learnt_as_silence(tmp_path):
    pieces_with(tmp_path, lambda notes: [note for note in notes if note.start < 6])
    with pytest.warns(PitchpriorWarning, match="do not fit from [56] to 10 s"):
        [piece] = material_of(tmp_path).pieces
    assert 4.5 < piece.duration < 6.3


@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
@pytest.mark.parametrize(
    "sounding",
    [
        {"FF B-1": 23, "FF A2": 57, "FF C3": 60},  # where C3 is 60
        {"piano_048": 48, "piano_060": 60, "C5": 72},
        {"organ C-3": 48, "organ F#-4": 66, "C5": 72},
        {"take_21": 50, "take_22": 51},  # these count takes, so the notes name themselves
    ],
)
def test_unclear_names_are_checked_against_the_sound(tmp_path, sounding):
    for stem, pitch in sounding.items():
        play(tmp_path / f"{stem}.flac", [Note(0.3, 1.3, pitch)])
    found = material_of(tmp_path)
    assert pitches_of(found) == sorted(sounding.values()) and abs(found.tuning_cents) < 15
    if "take_21" not in sounding:  # the experiment's learners read the same names
        takes = named_takes({path.name: path for path in tmp_path.iterdir()})
        assert sorted(take.labels for take in takes) == sorted(sounding.values())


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
