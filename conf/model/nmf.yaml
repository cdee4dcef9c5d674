# A baseline: plain supervised NMF.
_target_: pitchprior.experiment.config.specs.Nmf
