from dataclasses import replace

import mido
import pytest
import soundfile

from pitchprior import Note, PitchpriorError, PitchpriorWarning
from pitchprior.core.files import checksum
from pitchprior.io.writers import write_notes
from studies import load_config
from support import DUET, play


def single_notes(study, pitches=(60, 64)):
    for pitch in pitches:
        play(study.folder / f"takes/{pitch}.wav", [Note(0.2, 1.2, pitch)], cents=3)
    return str(study.folder / "takes")


@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
@pytest.mark.parametrize("apart", [False, True], ids=["isolated notes", "own.notes"])
@pytest.mark.parametrize("model", ["sig", "spectral"])
def test_the_labels_of_the_chords_change_nothing_but_the_score(study, model, apart):
    def outputs(labels):
        write_notes(study.folder / "own/labels/duet.csv", labels)
        notes = single_notes(study) if apart else None
        metrics = study.cell(model=model, own__notes=notes, own__check_labels=False).metrics
        files = [*study.folder.glob("out/sources/*"), *study.folder.glob("out/[kn]*.*")]
        return metrics["f_measure"], (metrics.get("threshold_db"), sorted(map(checksum, files)))

    wrong = [Note(0.3, 1.5, 71)] if apart else [*DUET[:2], replace(DUET[2], start=1.17, end=1.4)]
    (score, results), (other_score, other_results) = outputs(DUET), outputs(wrong)
    assert results == other_results and len(results[1]) == 4
    assert score > 90 > other_score


def test_own_notes_name_the_pitches_and_the_others_count_as_misses(study):
    with pytest.warns(PitchpriorWarning, match="no note for E4"):
        metrics = study.cell(own__notes=single_notes(study, (60, 67))).metrics
    assert set(study.json("out/kernels.json")["kernels"]) == {"60", "67"}
    assert metrics["note_recall"] == 50 and 45 < metrics["recall"] < 55
    with pytest.raises(PitchpriorError, match=r"own\.notes must be a folder of single notes"):
        study.cell(own__notes=str(study.folder / "missing"))


def test_the_pipeline_takes_the_time_unit(study):
    rows = (f"{1000 * note.start:g},{1000 * note.end:g},{note.pitch}\n" for note in DUET)
    (study.folder / "own/labels/duet.csv").write_text("".join(rows))
    with pytest.raises(PitchpriorError, match=r"own\.time_unit"):
        study.cell(model="spectral")
    assert study.cell(model="spectral", own__time_unit="ms").metrics["f_measure"] > 80


@pytest.mark.filterwarnings("ignore:.*has no note for")
def test_the_experiment_heeds_the_pedal_and_the_unit(study, tmp_path):
    notes = [mido.Message("note_on", note=60), mido.Message("note_off", note=60, time=480)]
    pedal = [
        mido.Message("control_change", control=64, value=v, time=480 - 480 * v // 127)
        for v in (127, 0)
    ]
    mido.MidiFile(tracks=[mido.MidiTrack([pedal[0], *notes, pedal[1]])]).save(tmp_path / "a.mid")
    (tmp_path / "a.txt").write_text("0 0.5 110\n")

    def labels(name, **own):
        own |= {"labels": str(tmp_path / name), "notes": single_notes(study), "check_labels": False}
        changes = {f"own.{key}": value for key, value in own.items()}
        ((note,),) = load_config(study.folder, changes).data().prepare()[1].notes
        return note.end, note.pitch

    assert (labels("a.mid"), labels("a.mid", pedal=False)) == ((1, 60), (0.5, 60))
    assert labels("a.txt", pitch_unit="hz") == (0.5, 45)


def test_a_misnamed_note_is_not_learnt_from(study):
    folder = single_notes(study, (55, 60, 64, 70))
    (study.folder / "takes/70.wav").rename(study.folder / "takes/67.wav")
    with pytest.raises(PitchpriorError, match=r"67\.wav: it is named G4 but sounds like A#4"):
        study.cell(own__notes=folder)


def test_notes_that_were_cut_from_the_recording_are_not_scored(study):
    samples, rate = soundfile.read(study.folder / "own/audio/duet.wav")
    (folder := study.folder / "cut").mkdir()
    for pitch, start in ((60, 0.0), (64, 0.6)):
        cut = samples[round(start * rate) : round((start + 0.6) * rate)]
        soundfile.write(folder / f"{pitch}.flac", cut / 2, rate)
    assert study.cell(own__notes=str(folder)).params["unscored_s"] == 1.2
    assert "unscored_s" not in study.cell(own__notes=single_notes(study)).params
