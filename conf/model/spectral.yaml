# The spectral engine: `pitchprior transcribe`.
_target_: pitchprior.experiment.config.specs.SpectralModel
spectral: ${spectral}
