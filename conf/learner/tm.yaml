# TM: perfect harmonics with equal variance.
_target_: pitchprior.experiment.KernelLearner
learn: pitchprior.learners.tm.learn
partials: ${learners.tm.partials}
order: ${learners.tm.order}
decay: ${learners.tm.decay}
fundamental: ${learners.tm.fundamental}
