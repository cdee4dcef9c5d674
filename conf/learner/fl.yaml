# FL: Lorentzians fitted to the spectrum, one peak at a time.
_target_: pitchprior.experiment.KernelLearner
learn: pitchprior.learners.fl.learn
partials: ${learners.fl.partials}
order: ${learners.fl.order}
min_height: ${learners.fl.min_height}
exponent: ${learners.fl.exponent}
normalise: ${learners.fl.normalise}
