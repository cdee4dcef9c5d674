# The spectral engine run causally: `pitchprior listen`.
_target_: pitchprior.experiment.models.live.LiveModel
