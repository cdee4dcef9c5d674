# The paper's notes on a synthetic plucked string. It needs no download, and reproduces nothing.
_target_: pitchprior.experiment.datasets.triads.SyntheticTriads
recording: ${recordings.guitar}
