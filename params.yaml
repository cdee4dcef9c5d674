# All the settings of the experiment. DVC tracks this file, and Hydra reads it.
# Override any key on the command line, as in `python stages/run.py learners.fl.partials=7`.

# A run is one data set, one learner and one model, and these keys choose them.
# `dvc repro` runs all of `learners` with all of `models`, for each recipe in conf/grid.yaml.
data: guitar   # guitar, piano, synthetic, own, a chord test, a set of whole pieces, or one of `datasets`
learner: null  # one of `learners`, untrained, calibration or generic;
               # null means calibration on whole pieces, and fl otherwise
model: sig     # one of `models`, spectral, live, waveform, nmf, basic_pitch or harmonica
out_dir: null  # where stages/run.py writes its results; null means a new folder in outputs/

own:                # your own recording, for data=own
  audio: own/audio    # an audio file, or a folder that holds exactly one
  labels: own/labels  # a label file, or a folder that holds exactly one
  notes: null         # a folder of single notes to learn from; null finds them in the recording
  pitch_unit: null    # midi or hz, if the label file does not say
  time_unit: null     # s, ms or samples@44100, if the label file does not say
  columns: null       # the columns of a table that has no header, such as start,duration,pitch
  annotation: null    # read only this annotation of a JAMS file, counting from 0
  pedal: true         # whether the sustain pedal lengthens the notes of a MIDI file
  check_labels: true  # refuse labels that are shifted, transposed or from another recording

chords:             # the chord test, for data=chords-piano, -guitar, -cello or -saxophone
  seeds: [0, 1, 2]  # each seed gives a random score; our settings were chosen on seeds from 100 up
  duration_s: 30.0  # length of one score
  detune_cents: 0.0 # each pitch is out of tune by up to this much, equally in training and test
  bpm: null         # each chord lasts one beat at this tempo; null gives chords random lengths

# Your own sets of pieces, such as NAME: {folder: PATH, layout: maestro}. See docs/datasets.md.
# An entry also takes `leave_out`, a list of pieces to skip, and the keys of `own` from `pitch_unit` on.
datasets: {}

noise:          # white noise that is added to both the test and the training audio
  snr_db: null  # signal-to-noise ratio; null adds no noise
  seed: 0

learners:  # `_target_` names each learner's function, and the other keys are its arguments
  tm:  # manual tuning: exact harmonics of equal variance
    _target_: pitchprior.learners.tm.learn
    partials: 15           # partials per kernel, as in the authors' code
    order: 0.5             # order of each partial's Matérn envelope: 0.5, 1.5 or 2.5
    decay: 10.0            # decay rate in 1/s; 10 gives spectral peaks 3 Hz wide
    fundamental: measured  # measured or nominal; the paper's notes are 90 cents flat
  ml:  # maximum marginal likelihood, starting from TM's kernel
    _target_: pitchprior.learners.ml.learn
    partials: 15
    order: 0.5
    decay: 10.0        # initial decay rate in 1/s
    segment_s: 0.016   # the note is cut into segments this long; 16 ms beat 8 and 32 ms.
                       # Each is scaled to unit power, since the envelope belongs to the activation
    iterations: 1500   # maximum L-BFGS iterations; reaching it gives a warning
    tolerance: 1.0e-6  # stop when the gradient is below this, in nats per sample
    fundamental: measured
  fl:  # frequency-domain learning: fits the spectral peaks one by one
    _target_: pitchprior.learners.fl.learn
    partials: 15
    order: 0.5
    min_height: 0.005  # ignore peaks below this fraction of the tallest
    exponent: 2.0      # 2 fits the power spectrum, which a kernel describes; 1 the magnitude, as in the paper
    normalise: true    # scale the kernel to k(0) = 1; false keeps the peaks' heights, as the authors do

# `_target_` names each model's function. `test` is either pair, the paper's test on two pitches,
# or whole, the whole recording with all its pitches.
models:
  sig: {_target_: pitchprior.waveform.models.sig.problems, test: pair}
  sof: {_target_: pitchprior.waveform.models.sof.problems, test: pair}
  loo: {_target_: pitchprior.waveform.models.loo.problems, test: whole}
  sig_all: {_target_: pitchprior.waveform.models.sig.problems, test: whole}
  sof_all: {_target_: pitchprior.waveform.models.sof.problems, test: whole}

# Inference in the paper's model. Each pitch's source is a component w times an activation φ, and
# φ is a link function of a slow Gaussian process g. See docs/method.md.
waveform:  # on a set of whole pieces, conf/whole_pieces.yaml replaces some of these values
  solver: structured             # structured (our fast solver) or lbfgs (the authors')
  block_s: 0.005                 # activations and noise are constant within a block this long
  knot_blocks: 4                 # spacing of each partial's inducing states, in blocks
  window_s: 4.0                  # audio that is solved at once; this bounds the memory
  margin_s: 0.2                  # extra context on each side of a window, which is cross-faded
  most_sources: null             # solve for only this many of a window's loudest sources; null keeps all
  start_frame_s: 0.064           # frame length of the spectrogram that initialises the activations
  sweeps: 4                      # sweeps of coordinate ascent; more hardly change the F-measure
  component_steps: 8             # conjugate-gradient steps on w per sweep; octaves need this many
  activation_steps: 2            # Gauss-Newton steps on g per sweep
  activation_mean: 0.0           # prior mean of g; well below 0, a pitch is silent by default
  activation_variance: 10.0      # prior variance of g; large enough for φ to reach silence
  activation_lengthscale_s: 1.0  # prior length-scale of g, as in the authors' code
  activation_order: 0.5          # order of g's Matérn kernel: 0.5, 1.5 or 2.5; lbfgs has its own key
  noise_variance: null           # for audio at unit peak; null estimates it over time, to absorb attacks
  noise_smoothing_s: 0.025       # that estimate is the residual's mean power over this time
  noise_floor_db: -60.0          # its minimum against the recording's peak, for digital silence
  component_level: 0.5           # w's standard deviation over the RMS of the loud passages, set so that
                                 # φ nears 1 on a loud note; null keeps each kernel's learnt scale
  line_cents: 5.0                # minimum half-width of a spectral peak, as takes differ in tuning
  weight_power: 0.6              # exponent that evens out the partials' variances, as takes differ in timbre
  share_residual: false          # true adds the residual, both attacks and noise, back to the sources
  refine_rounds: 0               # rounds of fitting the kernels to the recording being transcribed
  lbfgs:                         # for solver=lbfgs; conf/recipe/paper.yaml has the authors' values
    window_s: 1.0                # audio that is solved at once
    inducing_every: 100          # spacing of the inducing points, in samples
    iterations: 25               # L-BFGS iterations per window
    noise_variance: 0.001        # for audio at unit peak
    quadrature: factored         # factored, or joint: Gauss-Hermite over all latents, which is far slower
    points: null                 # Gauss-Hermite points per latent; null uses the fast solver's rules
    whiten: true                 # whiten the variational posterior, so that L-BFGS converges sooner
    train_activation: false      # true also optimises g's variance and length-scale
    activation_order: 0.5        # order of g's Matérn kernel: 0.5, or 1.5 without train_activation
    start_at_samples: false      # true initialises each w's mean to the audio, and false to zero
    link_of_mean: false          # true reports φ as the link of g's mean, and false as E[φ]

draws:  # repeated runs: the solver lbfgs amplifies rounding errors, so its score is their median
  count: 5  # number of runs; the optimisers' starting points differ by about 1e-15 of their value
  seed: 0
  limits: {loo: 1}  # maximum runs, by model; LOO fits seven times as many windows as SIG

decision:  # how the paper's model's output becomes notes; levels are in dB against a typical note's peak
  reads: source        # source: apply the rules below to the level of φ w;
                       # activation: apply only the threshold, to φ itself;
                       # regression: fit a classifier on labelled pieces, and ignore the keys below
  threshold_db: null   # the level at which a note starts and ends; null fits it on the isolated notes
  criterion: f_measure # what that fit optimises: f_measure, or errors (wrong frames), which is less stable
  presence_db: -20.0   # a note must exceed this level for min_duration_s
  min_duration_s: 0.1  # another pitch's attack leaks in for a shorter time than this
  restrike_db: 10.0    # a lasting rise of this size starts a new note
  masked_db: -20.0     # a source this far below the loudest one is leakage, not a note
  overtone_db: -6.0    # a source this far below one 12, 19 or 24 semitones lower is its overtone
  change: 0.25         # a new chord may start where the mix of sources changes this much, from 0 to 1

spectral:  # the spectral engine, for model=spectral. Instrument files fix its bands and network inputs
  templates: learnt     # learnt: each kernel's spectrum times its learnt residual; kernels: no residual;
                        # one_decay: no residual, and one decay rate for all of a kernel's partials
  decision: own         # own uses the instrument's networks, and generic the generic instrument's
  onset_threshold: 0.5  # minimum onset probability; validation note F is flat from 0.4 to 0.6
  candidate_spacing: 2.0  # minimum frames between two onsets of one pitch; fewer than in training,
                          # because the screening network times fast repeated notes coarsely
  factorisation:      # the NMF
    updates: 7        # updates of the activations; more take time and find no more notes
    coarse_updates: 5 # how many of the first updates see only every second frame, for speed
    whitening: 0.75   # divide by the mean spectrum to this power, so that high partials count
    smoothing: 0.5    # fraction by which each update moves a sustain activation toward adjacent frames
    negligible: 0.03  # drop a template that stays below this fraction of the local level, for speed
  ends:                   # note offsets
    duration_prior: true  # false ends a note at the first frame that is judged silent
    frame_weight: 0.05    # weight of each frame's log odds; small, as adjacent frames are correlated
    leaning: -0.3         # bias on the log odds that a note is sounding; higher gives longer notes
    together: 0.05        # weight of the evidence that other notes end at the same moment
  adaptation:             # refitting the templates to each recording
    enabled: true
    calibrated_excerpts: 3  # 8 s excerpts to adapt a calibrated instrument on; this bounds the time
    generic_excerpts: 4     # the number for the generic instrument, which has more to learn
    onset_threshold: 0.25   # for the notes to adapt on; low, as a missed note spoils other templates
    updates: 3              # template updates, after a first one that measures the channel response
    equalisation: 1.0       # fraction of that response (room and microphone) that is equalised away
    heard_trust: 25.0       # prior weight of a calibrated pitch's template, in frames
    guessed_trust: 8.0      # prior weight for a pitch that calibration did not hear, in frames
  live:                    # for model=live, which also reads the keys above, except onset_threshold and ends
    onset_threshold: 0.65  # minimum probability of an onset that has been heard for a while
    patience_s: 0.13       # the threshold starts at 1, and decays to onset_threshold with this time constant
    end_threshold: 0.8     # a note ends once the probability that it has ended is above this
    timbre_updates: 3      # template updates, made every 1.5 s
    timbre_memory: 35.0    # loud frames that each pitch's template remembers; few, so early errors fade

calibration:  # for learner=calibration
  clip_s: 20.0                # pieces are cut into clips; a clip's templates are fitted on other clips
  most_clips: 45              # maximum number of clips; more add time and no accuracy
  most_takes: 4               # maximum number of single notes per pitch
  least_remixes: 12           # minimum rounds of augmentation; each transposes, reverberates and mixes a clip
  sampled_clips_per_key: 0.3  # clips of random music made from the single notes, per semitone of range
  timbre:                     # the fit of the templates
    prior_frames: 6.0         # weight of the prior from neighbouring pitches, in frames of a pitch's own audio
    neighbour_semitones: 2.0  # distance over which a pitch borrows its neighbours' timbre
    rounds: 3                 # rounds of borrowing from the neighbours and refitting
    updates: 4                # template updates per round
    kernels: prior            # prior: kernels are the templates' prior; only: their spectra are the
                              # templates; none: kernels are not used
  teaching:                   # the fine-tuning of the generic networks
    steps_per_note: 0.5       # Adam steps per training note; a small data set is soon overfitted
    most_steps: 900           # maximum Adam steps; more add time and no accuracy
    rate: 0.0005              # Adam's learning rate, a quarter of that in the generic training
    own_onsets: 0.8           # blend of the onset networks' weights, from 0 (generic) to 1 (fine-tuned)
    own_sounding: 0.55        # blend of the frame network's weights, on the same scale

# The next five sections rebuild the weights that ship with pitchprior. Only stages/weights.py reads
# them: run `python stages/weights.py STEP`.
generic:  # the generic instrument: the steps performances, onsets and generic, in that order
  soundfonts:  # the paths at which Debian's packages install them
    - /usr/share/sounds/sf2/FluidR3_GM.sf2
    - /usr/share/sounds/sf2/TimGM6mb.sf2
    - /usr/share/sounds/sf3/MuseScore_General_Lite.sf3
  performances: 990  # random pieces, instruments and rooms; every 110 have the same mix of kinds of music
  duration_s: 40.0   # length of a performance: two clips, so that each has held-out templates
  steps: 24000       # Adam steps for each onset network
  end_steps: 30000   # Adam steps for the frame network; more overfit the synthetic sounds
  rehearings: 2      # augmented copies of each clip: transposed, and in another room
  seed: 0            # for the initial weights, the batches and the augmentation

second_look:  # the second-pass onset classifier: the step second_look, after performances
  performances: 990   # how many of the generic instrument's performances to train on
  steps: 20000        # Adam steps
  seed: 0             # for the initial weights, the batches and each performance's new room

confidence:  # the notes' confidence: the step confidence
  data: [piano-close, piano-ambient, quartet]  # it is fitted on these sets' calibration pieces

beats:  # the beat tracker: the step beats
  composed: 200  # generated pieces in strict time, to train on besides the real performances
  steps: 1200    # perceptron steps, once for rubato and once for strict time
  seed: 0        # for the generated pieces and the choice of excerpts

notation:  # the networks for hands and note values: the step notation
  composed: 300  # generated tunes and hymns, to train on besides the printed editions
  steps: 8000    # Adam steps for a network that assigns hands; one for note values gets twice as many
  seed: 0        # for the generated pieces, the initial weights and the batches

separation:  # the separated sources in the report, with slower settings than pitch detection needs
  learner: fl
  engine: sig  # one of `models`
  learner_options:  # these replace the learner's values under `learners`
    partials: 30
    min_height: 0.001
  waveform:                         # these replace the values under `waveform`
    sweeps: 6
    component_steps: 25             # partials that two pitches share converge slowly
    activation_lengthscale_s: 10.0  # a smoother φ picks up less beating from other pitches
    component_level: 3.0            # keeps φ low, since a saturated φ cannot follow an attack
    line_cents: 1.0                 # narrow, since the kernels were learnt from these very notes
    weight_power: 1.0
    share_residual: true

bootstrap:  # the confidence intervals, which resample blocks of time because frames are correlated
  block_s: null # block length; null chooses from 0.5 to 3 s, by the recording's length
  draws: 2000   # number of resamples; unrelated to the section `draws`
  seed: 0

tracking:
  uri: null  # the MLflow store; null means $MLFLOW_TRACKING_URI, or else the SQLite file mlflow.db
  experiment: pitchprior  # MLflow's experiment; $MLFLOW_EXPERIMENT_NAME overrides only this default name

study:  # a sweep's options, which the files in conf/ set
  value: null      # a job's label in tables, or a swept value that other keys refer to
  label: null      # the label of the plot's horizontal axis
  plot: f_measure  # f_measure, precision_recall, systems, paper, ladder, ranking or readings
  baseline: null   # the name of the system that the others are compared with; null means the first
  sources: true    # false saves disk space by not writing each job's separated audio
  cells: ["*"]     # run only the jobs whose name, MODEL-LEARNER, matches one of these patterns
  fits: null       # reuse the instruments that stages/fit.py wrote with out_dir=THIS_FOLDER/DATA_SET
  transcriptions: null  # reuse the outputs that stages/transcribe.py wrote to this folder

download:
  mirrors: [../shared/data]  # folders to search by checksum, after $PITCHPRIOR_DATA_MIRROR
  strict: false              # if the paper's recording is unavailable, true fails and false uses data=synthetic
  timeout_s: 10.0
  retries: 2

protocol:  # the structure of the paper's recordings: equal time slots, and the MIDI pitches in each
  slot_s: 2.0
  slots: [[60], [64], [67], [60, 64], [60, 67], [64, 67], [60, 64, 67]]
  pair_slots: [0, 1, 3]  # the slots of the paper's test of SIG and SOF, counting from 0

recordings:  # the paper's recordings, and the stem of each pitch
  guitar:
    mixture:
      sha256: c68e7b4ebd04c160a181f317632d316f44273e5df55539bac4be5c8050635b10
      url: https://raw.githubusercontent.com/PabloAlvarado/MSMK/9976429cf0a7f38e52d890e1cf6e6fc982fe2882/guitar.wav
    notes:  # times from the slot's start; a note lasts while its stem is within 40 dB of its peak
      - pitch: 60
        start_s: 0.04
        end_s: 1.98
        stem:
          sha256: 43bc745a41601fa124825d2bdbec5412b84fd016cddc3b84e4564b9efa521e49
          url: https://raw.githubusercontent.com/PabloAlvarado/ssgp/678d2b234b7d3ca29f1c397de80abec02fec14ea/data/test_data/131EGLPM_C_part.wav
      - pitch: 64
        start_s: 0.03
        end_s: 1.98
        stem:
          sha256: c18290e4a022c4bf4cf846e8610e7569970d2d29b628b5bd1a0969414ed04676
          url: https://raw.githubusercontent.com/PabloAlvarado/ssgp/678d2b234b7d3ca29f1c397de80abec02fec14ea/data/test_data/131EGLPM_E_part.wav
      - pitch: 67
        start_s: 0.05
        end_s: 1.98
        stem:
          sha256: 6404188c5ce8c218d3deb30e522a51e2b5ab60ad31abcf96b6330ed96de6f7fa
          url: https://raw.githubusercontent.com/PabloAlvarado/ssgp/678d2b234b7d3ca29f1c397de80abec02fec14ea/data/test_data/131EGLPM_G_part.wav
  piano:
    mixture:
      sha256: 6d45544bfd2449fdada3717797c04e93b5a02490f5d96647f1503d6cbae7eb7d
      url: https://raw.githubusercontent.com/PabloAlvarado/ssgp/678d2b234b7d3ca29f1c397de80abec02fec14ea/data/test_data/011PFNOM_mixture.wav
    notes:  # times from the slot's start; a note lasts while its stem is within 40 dB of its peak
      - pitch: 60
        start_s: 0.0
        end_s: 1.96
        stem:
          sha256: d4583a5a2ca4c4250de970dca799beb74ee6c4e17c248a793023a1bd8e69af3b
          url: https://raw.githubusercontent.com/PabloAlvarado/ssgp/678d2b234b7d3ca29f1c397de80abec02fec14ea/data/test_data/011PFNOM_C_part.wav
      - pitch: 64
        start_s: 0.01
        end_s: 1.97
        stem:
          sha256: 4f24f69841fe9d9ba14d131e946026de96934146c4ddd5ee87e0134048a46d90
          url: https://raw.githubusercontent.com/PabloAlvarado/ssgp/678d2b234b7d3ca29f1c397de80abec02fec14ea/data/test_data/011PFNOM_E_part.wav
      - pitch: 67
        start_s: 0.01
        end_s: 1.71
        stem:
          sha256: b89c35c8fb2bf13ceb67ee4915b151eb3f1e02c704e65909f2839c379724c06b
          url: https://raw.githubusercontent.com/PabloAlvarado/ssgp/678d2b234b7d3ca29f1c397de80abec02fec14ea/data/test_data/011PFNOM_G_part.wav
