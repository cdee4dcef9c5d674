"""From recordings of an instrument to an `Instrument`.

`material` reads and checks them, and `learn` does the rest: `template_fit` gives the templates and
the kernels, and `networks` the networks.

Each onset and sounding network goes, after fine-tuning, 20 to 50 % of the way back to its generic
weights, because a little material shows only a few ways of starting and ending a note. With under
80 notes it goes further back, and with 20 or fewer only the templates are learnt, and half of each
stays generic. So does the inharmonicity, an octave from any heard key.
"""
