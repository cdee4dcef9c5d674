# The spectral engine: `pitchprior transcribe`.
_target_: pitchprior.experiment.models.spectral.SpectralModel
