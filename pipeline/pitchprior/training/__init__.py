"""Training and validation of the weights that ship with pitchprior. Only stages/ imports this."""
