from pitchprior.io.writers import write_notes
from pitchprior.spectral.clip import shifted
from support import DUET


def test_the_experiment_notices_shifted_labels(study):
    write_notes(study.folder / "own/labels/duet.csv", shifted(DUET, 0.15))
    study.run("python", "stages/download.py")
    assert "the labels are shifted" in study.run("python", "stages/check.py")
