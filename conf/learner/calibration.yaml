# What `pitchprior calibrate` learns from the data set's material: all 88 keys.
_target_: pitchprior.experiment.learners.calibration.Calibration
settings: ${calibration}
