"""The waveform engine: variational inference in the paper's model, y = Σ φ(g) w + noise.

`priors` scales the kernels, `windows` cuts the audio up, `solver` maximises each window's ELBO,
`engine` joins the windows' posteriors, and `decision` turns the separated sources into notes.
"""
