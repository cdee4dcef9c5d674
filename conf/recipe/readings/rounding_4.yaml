# @package _global_
# Noise in the last bit of the samples.
defaults: [/recipe/paper, _self_]
study: {value: "Rounding 4"}
noise: {snr_db: 140.0, seed: 4}
