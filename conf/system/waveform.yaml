# @package _global_
study: {value: "pitchprior, calibrated, waveform engine"}
learner: calibration
model: waveform
