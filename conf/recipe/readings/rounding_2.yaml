# @package _global_
# An older name for `recipe=readings/noise noise.seed=2`.
defaults: [/recipe/readings/noise, _self_]
noise: {seed: 2}
