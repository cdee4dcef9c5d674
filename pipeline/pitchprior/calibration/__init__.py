"""Calibration: from recordings of an instrument to an `Instrument`.

`material` reads and checks the calibration data, and `learn` does the rest: `template_fit` gives
the templates and the kernels, and `fine_tuning` the networks. In `alignment` and the modules that
it uses, the "heard" notes are the generic instrument's transcription.
"""
