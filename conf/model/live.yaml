# The spectral engine run causally: `pitchprior listen`.
_target_: pitchprior.experiment.config.specs.LiveModel
spectral: ${spectral}
