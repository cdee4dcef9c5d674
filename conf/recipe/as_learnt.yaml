# @package _global_
# Our recipe with each kernel as its learner gave it: no line is widened, and no weight evened.
study: {value: "Kernels as learnt"}
grid: {models: [sig, sof, loo]}
waveform: {line_cents: 0.0, weight_power: 1.0}
