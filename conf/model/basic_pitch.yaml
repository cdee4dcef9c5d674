# A baseline: Spotify's Basic Pitch, where it is installed.
_target_: pitchprior.experiment.models.basic_pitch.BasicPitch
