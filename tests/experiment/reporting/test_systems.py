from types import SimpleNamespace

from pitchprior.experiment.reporting.systems import report_systems
from pitchprior.experiment.reporting.tables import as_markdown


def done(system, data, metrics):
    """A finished job, as far as the tables read it."""
    cell = SimpleNamespace(model=SimpleNamespace(name=None))
    scores = dict.fromkeys(("precision", "recall", "f_measure", "note_f_measure"), 90.0) | metrics
    return SimpleNamespace(
        cell=cell, swept={"system": system}, label=None, data=data, metrics=scores
    )


def text_of(outcomes, folder):
    return as_markdown(report_systems(outcomes, folder).tables)


def test_the_table_of_velocities_has_only_the_systems_and_sets_with_some(tmp_path):
    def outcome(system, data, **velocities):
        return done(system, data, velocities)

    plain = [outcome("nmf", "piano"), outcome("generic", "flute")]
    assert "velocity" not in text_of(plain, tmp_path)
    scored = [
        outcome("generic", "piano", note_velocity_f_measure=50, velocity_correlation=0.625),
        outcome("live", "piano", note_velocity_f_measure=0),
    ]
    lines = text_of(plain + scored, tmp_path).split("\n\n")[-1].splitlines()
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    assert header[1:] == ["piano"] and rows == [["generic", "50.0 / 0.62"], ["live", "0.0 / -"]]


def test_the_table_of_beats_has_the_baseline_and_the_hints(tmp_path):
    kinds = ("librosa_beat", "beat", "downbeat", "hinted_beat", "hinted_downbeat")
    metrics = {f"{kind}_f_measure": value for value, kind in enumerate(kinds)}
    text = text_of([done("a", "piano", metrics)], tmp_path)
    rows = [" ".join(line.split()) for line in text.splitlines()[-3:]]
    assert rows == [
        "| librosa | 0.0 / - |",
        "| a | 1.0 / 2.0 |",
        "| a, with both hints | 3.0 / 4.0 |",
    ]
