# Calibrate all 88 pitches on the data set's training data, as `pitchprior calibrate` does.
_target_: pitchprior.experiment.learners.calibration.Calibration
settings: ${calibration}
