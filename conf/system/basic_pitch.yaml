# @package _global_
defaults:
  - override /model: basic_pitch
study: {value: "Basic Pitch"}
