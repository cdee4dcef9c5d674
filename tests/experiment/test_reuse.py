import pytest

from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.experiment import reuse
from pitchprior.io.writers import write_notes
from studies import load_config
from support import melody


def fitted(folder, changes, draw=NO_DRAW):
    """The cell's instrument, and the checkpoint that it came from."""
    config = load_config(folder, changes)
    cell = config.cell()
    dataset = reuse.prepared(cell.data)[0]
    checkpoint = cell.checkpoint(dataset, draw, config.params.study)
    return checkpoint.instrument(lambda: cell.learner.instrument(dataset, draw)), checkpoint


def test_jobs_share_a_fit_only_under_the_same_data_and_options(study):
    reuse.forget()
    plain = fitted(study.folder, {})[0]
    assert plain is fitted(study.folder, {"model": "loo"})[0]
    assert plain is not fitted(study.folder, {"learner.partials": 3})[0]
    assert plain is not fitted(study.folder, {"noise.snr_db": 30})[0]


def test_draws_share_a_fit_only_if_the_learner_has_no_optimiser(study):
    def kernels(learner):
        draws = (Draw(0, 0), Draw(0, 1))
        return [fitted(study.folder, {"learner": learner}, each)[0].kernels[60] for each in draws]

    (tm, tm_again), (fl, fl_again) = kernels("tm"), kernels("fl")
    assert tm is tm_again and 0 < abs(fl.decays / fl_again.decays - 1).max() < 1e-5


def relabel(folder):
    write_notes(folder / "calibration/a.csv", melody(0)[1:])


def move_a_piece(folder):
    for file in folder.glob("test/b.*"):
        file.rename(folder / "calibration" / file.name)


@pytest.mark.parametrize("edit", [relabel, move_a_piece], ids=lambda edit: edit.__name__)
def test_stored_work_is_not_used_after_an_edit_of_the_set(study, edit):
    def key_and_fit_s():
        reuse.forget()
        cell = {"data": "tiny", "learner": "generic", "model": "spectral"}
        checkpoint = fitted(study.folder, cell | {"study.fits": str(study.folder / "fits")})[1]
        return checkpoint.name, checkpoint.times["fit_s"]

    study.add_set("tiny")
    for stage in ("download", "fit"):
        study.run(
            "python", f"stages/{stage}.py", "data=tiny", "learner=generic", "out_dir=fits/tiny"
        )
    stored_s = study.json("fits/tiny/artifacts/times/instruments/ours/generic.json")["seconds"]
    key, fit_s = key_and_fit_s()
    assert fit_s == stored_s
    edit(study.folder / "own/tiny")
    later_key, fit_s = key_and_fit_s()
    assert later_key != key and fit_s != stored_s
