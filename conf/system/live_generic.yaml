# @package _global_
defaults:
  - override /learner: generic
  - override /model: live
study: {value: "pitchprior, live, generic"}
