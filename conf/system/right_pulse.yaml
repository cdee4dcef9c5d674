# @package _global_
defaults:
  - override /model: pulse
study: {value: "A pulse at the music's tempo"}
model: {bpm: 120.0}
