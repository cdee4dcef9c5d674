# @package _global_
# Every learner under every model, on a test that can rank them.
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
