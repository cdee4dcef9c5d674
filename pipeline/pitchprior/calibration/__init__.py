"""From recordings of an instrument to an `Instrument`.

`material` reads and checks them, and `learn` does the rest: `template_fit` gives the templates and
the kernels, and `networks` the networks.
"""
