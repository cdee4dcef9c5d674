"""The waveform engine: variational inference in the paper's model.

From audio to notes: `priors` scales the kernels, `engine` cuts the audio into windows, `solver`
maximises each window's bound, and `decision` turns the separated sources into notes.
"""
