# @package _global_
# Our settings, but with the kernels as learnt: no peak is widened, and no variance is evened out.
study: {value: "Kernels as learnt"}
grid: {models: [sig, sof, loo]}
waveform: {line_cents: 0.0, weight_power: 1.0}
