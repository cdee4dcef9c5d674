# @package _global_
defaults:
  - override /model: harmonica
study: {value: "Harmonica"}
