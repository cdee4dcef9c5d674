# @package _global_
defaults:
  - override /learner: calibration
  - override /model: nmf
study: {value: "Plain supervised NMF"}
