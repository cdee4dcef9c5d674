"""Labels that do not fit their recording."""

import pytest

from pitchprior import PitchpriorError
from pitchprior.io.writers import write_notes
from pitchprior.spectral.clip import shifted
from studies import load_config
from support import DUET, melody, named_notes, play

WRONG = {
    "another recording's": melody(7),
    "shifted": shifted(melody(1), 0.4),
    "-12 semitones": shifted(melody(1), semitones=12),
}


def test_a_small_shift_is_only_named(study):
    write_notes(study.folder / "own/labels/duet.csv", shifted(DUET, 0.07))
    study.run("python", "stages/download.py")
    assert "the labels are shifted" in study.run("python", "stages/check.py")


@pytest.mark.parametrize("fault", WRONG)
@pytest.mark.filterwarnings("ignore::pitchprior.PitchpriorWarning")
def test_labels_that_are_wrong_throughout_are_refused_unless_vouched_for(study, fault):
    study.add_set("tiny")
    write_notes(labels := study.folder / "own/tiny/test/b.csv", WRONG[fault])
    own = {"own.audio": str(labels.with_suffix(".wav")), "own.labels": str(labels)}
    own["own.notes"] = str(named_notes(study.folder / "notes", pitches=[60]))
    for section, changes in (("own", own), ("datasets.tiny", {"data": "tiny"})):
        with pytest.raises(PitchpriorError, match=rf"b\.csv: .*{fault}.*{section}\.check_labels"):
            load_config(study.folder, changes).data().prepare()
        load_config(study.folder, changes | {f"{section}.check_labels": False}).data().prepare()


def test_the_pipeline_neither_scores_nor_logs_them(study):
    play(study.folder / "own/audio/duet.wav", melody(3, range(70, 90), seconds=2))
    study.commit()
    assert "own.check_labels" in study.run("dvc", "repro", fails=True)
    assert not list(study.folder.rglob("record.json"))
