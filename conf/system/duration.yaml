# @package _global_
study: {value: "+ the prior over a note's duration"}
learner: calibration
model: spectral
spectral:
  adaptation: {enabled: false}
