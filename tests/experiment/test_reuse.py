from pitchprior.core.draws import NO_DRAW, Draw
from pitchprior.experiment import reuse
from studies import load_config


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
