"""A miniature `make pieces`."""

import shutil

import yaml

from pitchprior.experiment.fetch import checksum
from pitchprior.io.writers import write_csv, write_notes
from support import ROOT, Project, melody, play


def test_a_mirrored_set_is_scored_and_a_missing_one_left_out(tmp_path):
    project, mirror = Project(tmp_path / "project"), tmp_path / "mirror"
    for seed, part in enumerate(["calibration", "test"]):
        play(mirror / f"tiny/{part}/piece.wav", melody(seed))
        write_notes(mirror / f"tiny/{part}/piece.csv", melody(seed))
    rows = [(path.relative_to(mirror), checksum(path), "") for path in mirror.rglob("piece.*")]
    rows += [("absent/test/a.wav", "0" * 64, "")]
    write_csv(project.folder / "pieces/files.csv", [("path", "sha256", "url"), *rows])
    shutil.copy(ROOT / "pieces/dvc.yaml", project.folder / "pieces")
    params = {"sets": ["tiny", "absent"], "generic": {}}
    (project.folder / "pieces/params.yaml").write_text(yaml.safe_dump(params))
    project.commit()

    variables = {"PITCHPRIOR_DATA_MIRROR": str(mirror), "BASIC_PITCH": "not-installed"}
    assert "absent is left out" in project.run(
        "dvc", "repro", "pieces/dvc.yaml:report", **variables
    )
    scores = project.json("reports/pieces/scores.json")
    assert scores["calibrated"]["tiny"]["note_f_measure"] > 90
    assert scores["nmf"]["tiny"]["note_f_measure"] > 50 and not scores.get("basic_pitch")
    assert (project.folder / "reports/pieces/reliability.png").exists()
