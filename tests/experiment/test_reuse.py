import pytest

from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.experiment import reuse
from pitchprior.io.writers import write_notes
from studies import load_config
from support import melody


def test_jobs_share_a_fit_only_under_the_same_data_and_options(study):
    def fitted(**changes):
        config = load_config(study.folder, changes)
        return reuse.fitted(config.data(), config.learner(), NO_DRAW)[0]

    reuse.forget()
    assert fitted() is fitted(model="loo")
    assert fitted() is not fitted(**{"learner.partials": 3})
    assert fitted() is not fitted(**{"noise.snr_db": 30})


def test_draws_share_a_fit_only_if_the_learner_has_no_optimiser(study):
    def kernels(learner):
        cell = load_config(study.folder, {"learner": learner}).cell()
        return [reuse.fitted(cell.data, cell.learner, Draw(0, n))[0].kernels[60] for n in (0, 1)]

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
        cell = load_config(
            study.folder, {"data": "tiny", "learner": "generic", "model": "spectral"}
        ).cell()
        parts = cell.data, cell.learner
        times = reuse.fitted(*parts, NO_DRAW, study.folder / "fits")[1]
        return reuse.key_of(*parts, cell.model, NO_DRAW), times["fit_s"]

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
