# A baseline: plain supervised NMF.
_target_: pitchprior.experiment.models.nmf.Nmf
