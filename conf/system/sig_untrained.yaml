# @package _global_
defaults:
  - override /learner: untrained
  - override /model: sig_all
study: {value: "SIG alone, untrained"}
