# The instrument that ships with pitchprior. It learns nothing from the data set.
_target_: pitchprior.experiment.learners.generic.Generic
