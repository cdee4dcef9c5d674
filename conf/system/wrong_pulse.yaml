# @package _global_
defaults:
  - override /model: pulse
study: {value: "A pulse at another tempo"}
model: {bpm: 87.0}
