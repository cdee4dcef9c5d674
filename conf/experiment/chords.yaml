# @package _global_
# Every learner with every model on the chord test, which is hard enough to rank them.
defaults:
  - override /hydra/launcher: joblib
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      data: chords-piano,chords-guitar,chords-cello,chords-saxophone
      learner: untrained,tm,ml,fl
      model: sig,sof,loo,spectral
study:
  plot: ranking
  sources: false
