# The paper's notes on a synthetic plucked string. It needs no download, but its scores cannot be
# compared with the paper's.
_target_: pitchprior.experiment.datasets.triads.SyntheticTriads
recording: ${recordings.guitar}
