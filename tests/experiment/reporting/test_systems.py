from types import SimpleNamespace

from pitchprior.experiment.reporting.outcome import Outcome
from pitchprior.experiment.reporting.systems import report_systems


def test_the_table_of_velocities_has_only_the_systems_and_sets_with_some(tmp_path):
    def outcome(system, data, **velocities):
        cell = SimpleNamespace(data=SimpleNamespace(name=data), model=None)
        metrics = dict.fromkeys(("precision", "recall", "f_measure", "note_f_measure"), 90.0)
        return Outcome("", cell, {"system": system}, None, "ok", metrics | velocities, tmp_path)

    plain = [outcome("nmf", "piano"), outcome("generic", "flute")]
    assert "velocity" not in report_systems(plain, tmp_path)
    scored = [
        outcome("generic", "piano", note_velocity_f_measure=50, velocity_correlation=0.625),
        outcome("live", "piano", note_velocity_f_measure=0),
    ]
    lines = report_systems(plain + scored, tmp_path).split("\n\n")[-1].splitlines()
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    assert header[1:] == ["piano"] and rows == [["generic", "50.0 / 0.62"], ["live", "0.0 / -"]]
