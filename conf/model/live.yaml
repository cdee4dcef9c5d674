# The spectral engine run causally, as `pitchprior listen` runs it.
_target_: pitchprior.experiment.models.live.LiveModel
