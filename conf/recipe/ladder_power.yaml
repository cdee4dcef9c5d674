# @package _global_
defaults: [ladder_scale, _self_]
study: {value: "FL on the power spectrum"}
learners: {fl: {exponent: 2.0, min_height: 0.005}}
