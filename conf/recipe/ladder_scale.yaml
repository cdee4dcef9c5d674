# @package _global_
defaults: [ladder_rule, _self_]
study: {value: "Kernels scaled to the recording"}
learners: {fl: {normalise: true}}
waveform: {component_level: 0.5}
