# @package _global_
# The LOO script of gpitch 75475a7, four months after the paper, with the paper's 25 iterations.
defaults: [/recipe/paper, _self_]
study: {value: "The later LOO script, 25 iterations", cells: ["loo-*"]}
learners: {tm: {partials: 10}, ml: {partials: 10}, fl: {partials: 10}}
waveform:
  activation_variance: 3.0
  activation_lengthscale_s: 0.09
  lbfgs:
    inducing_every: 80
    noise_variance: 1.0e-5
    activation_order: 1.5
    train_activation: false
    start_at_samples: true
