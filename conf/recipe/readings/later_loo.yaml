# @package _global_
# That script as it stands. It has FL's kernels only.
defaults: [/recipe/readings/later_loo_short, _self_]
study: {value: "The later LOO script", cells: [loo-fl]}
waveform: {lbfgs: {iterations: 200}}
