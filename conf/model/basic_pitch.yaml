# A baseline: Spotify's Basic Pitch, where it is installed.
_target_: pitchprior.experiment.config.specs.BasicPitch
