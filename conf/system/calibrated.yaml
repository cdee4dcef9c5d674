# @package _global_
study: {value: "pitchprior, calibrated"}
learner: calibration
model: spectral
