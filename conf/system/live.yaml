# @package _global_
study: {value: "pitchprior, live, calibrated"}
learner: calibration
model: live
