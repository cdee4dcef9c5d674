# @package _global_
# Whole pieces: the rows `solo/` of experiment/data/files.csv. See docs/accuracy.md.
defaults:
  - override /learner: calibration
data:
  _target_: pitchprior.experiment.datasets.listed.ListedSet
