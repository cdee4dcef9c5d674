# @package _global_
study: {value: "+ the learnt residual: attack and room"}
learner: calibration
model: spectral
spectral:
  decision: generic
  ends: {duration_prior: false}
  adaptation: {enabled: false}
