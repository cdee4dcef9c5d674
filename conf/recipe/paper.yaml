# @package _global_
# The authors' settings. docs/method.md says which are from their code, and which are guesses.
study: {value: "The authors' settings"}
grid: {models: [sig, sof, loo]}
learners:
  ml: {segment_s: 0.032}
  fl: {min_height: 0.025, exponent: 1.0, normalise: false}
waveform:
  solver: lbfgs
  activation_variance: 0.3767
  activation_lengthscale_s: 1.0
  component_level: null
  line_cents: 0.0
  weight_power: 1.0
  share_residual: false
  lbfgs:
    window_s: 1.0
    inducing_every: 100
    iterations: 25
    noise_variance: 0.001
    quadrature: factored  # gives the same bound as the authors' joint quadrature
    points: 5
    whiten: false
    train_activation: true
    link_of_mean: true
decision: {reads: activation, threshold_db: null}
