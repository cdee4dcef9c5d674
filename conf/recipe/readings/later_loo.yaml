# @package _global_
# The authors' later LOO script (gpitch 75475a7) with its own 200 iterations. It uses only FL.
defaults: [/recipe/readings/later_loo_short, _self_]
study: {value: "The later LOO script", cells: [loo-fl]}
waveform: {lbfgs: {iterations: 200}}
