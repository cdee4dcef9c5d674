# The spectral engine, as `pitchprior transcribe` runs it.
_target_: pitchprior.experiment.models.spectral.SpectralModel
