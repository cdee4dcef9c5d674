# A baseline: Harmonica's medium model, where it is installed.
_target_: pitchprior.experiment.models.harmonica.Harmonica
