"""Building the weights that ship with pitchprior. Only stages/ imports it."""
