from pitchprior.experiment.runs import reuse
from studies import load_config


def test_jobs_share_a_fit_only_under_the_same_data_and_options(study):
    def fitted(**changes):
        return reuse.fitted(load_config(study.folder, changes).cell(), None).instrument

    reuse.forget()
    assert fitted() is fitted(model="loo")
    assert fitted() is not fitted(**{"learner.partials": 3})
    assert fitted() is not fitted(**{"noise.snr_db": 30})
