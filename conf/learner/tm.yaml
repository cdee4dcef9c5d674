# TM: perfect harmonics with equal variance.
_target_: pitchprior.learners.tm.learn
_partial_: true
partials: ${learners.tm.partials}
order: ${learners.tm.order}
decay: ${learners.tm.decay}
fundamental: ${learners.tm.fundamental}
