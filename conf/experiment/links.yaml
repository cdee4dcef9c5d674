# @package _global_
# Does any link function beat the sigmoid, and does the link matter as much as the learner?
defaults:
  - override /model: elementwise
  - override /hydra/launcher: joblib
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      data: chords-piano,chords-guitar,chords-cello,chords-saxophone
      learner: tm,ml,fl
      model.link: sigmoid,softplus,probit,exponential
study:
  plot: ranking
  baseline: elementwise-fl model.link=sigmoid
  sources: false
