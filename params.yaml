# Every value of the experiment. DVC tracks this file, and Hydra builds its entries.

# A run is a data set, a learner and a model. These choose from the groups in conf/.
# `dvc repro` crosses `learners` with `models`, under each recipe of conf/grid.yaml.
data: guitar   # guitar, piano, synthetic, own, a chord test, a set of whole pieces, or one of `datasets`
learner: null  # one of `learners`, untrained, calibration or generic; null is fl, and on pieces calibration
model: sig     # one of `models`, spectral, live, waveform, nmf, basic_pitch or harmonica
out_dir: null  # of stages/run.py; null is Hydra's job folder

own:                # read when data is own
  audio: own/audio    # a file, or a folder that holds one
  labels: own/labels
  notes: null         # a folder of single notes to learn from; null finds them in the recording
  pitch_unit: null    # midi or hz, where a table does not say
  time_unit: null     # s, ms or samples@44100, likewise
  columns: null       # of a table with no header, as in start,duration,pitch
  annotation: null    # the only one to read of a JAMS file, from 0
  pedal: true         # MIDI's sustain pedal lengthens notes
  check_labels: true  # refuses labels that are another recording's, shifted or transposed

chords:             # read when data is chords-piano, -guitar, -cello or -saxophone
  seeds: [0, 1, 2]  # a random score for each; settings were chosen on 100 and above
  duration_s: 30.0  # of one score
  detune_cents: 0.0 # each pitch is out of tune by up to this much, alike in both takes
  bpm: null         # each chord lasts one beat at this tempo; null gives them random lengths

# Other sets of pieces, as NAME: {folder: PATH, layout: maestro} and the like; see docs/datasets.md.
# Each may add the keys of `own` from `pitch_unit` on, and a list of pieces to `leave_out`.
datasets: {}

noise:          # white noise, added to the whole recording, isolated notes included
  snr_db: null  # null adds none
  seed: 0

learners:  # each names its function in `_target_`; the other keys are its options
  tm:
    _target_: pitchprior.learners.tm.learn
    partials: 15           # as in the authors' code
    order: 0.5             # of the Matérn envelope: 0.5, 1.5 or 2.5
    decay: 10.0            # 1/s; a line 3 Hz wide
    fundamental: measured  # or nominal; the paper's notes are 90 cents flat
  ml:
    _target_: pitchprior.learners.ml.learn
    partials: 15
    order: 0.5
    decay: 10.0        # 1/s, at the start
    segment_s: 0.016   # each at unit power, since the envelope belongs to φ; best of 8, 16 and 32 ms
    iterations: 1500   # of L-BFGS, at most; it warns if it needs them all
    tolerance: 1.0e-6  # on the gradient, in nats per sample
    fundamental: measured
  fl:
    _target_: pitchprior.learners.fl.learn
    partials: 15
    order: 0.5
    min_height: 0.005  # of the tallest peak; weaker ones are left out
    exponent: 2.0      # 2 fits the power spectrum, which a density is; the paper's 1, the magnitude
    normalise: true    # to k(0) = 1; false keeps the heights of the lines, as the authors do

models:  # likewise; `test` is the paper's pair of pitches, or the whole recording with all of them
  sig: {_target_: pitchprior.waveform.models.sig.problems, test: pair}
  sof: {_target_: pitchprior.waveform.models.sof.problems, test: pair}
  loo: {_target_: pitchprior.waveform.models.loo.problems, test: whole}
  sig_all: {_target_: pitchprior.waveform.models.sig.problems, test: whole}
  sof_all: {_target_: pitchprior.waveform.models.sof.problems, test: whole}

waveform:  # on a set of whole pieces, conf/whole_pieces.yaml replaces some of these
  solver: structured             # or lbfgs
  block_s: 0.005                 # activations and noise are constant within a block
  knot_blocks: 4                 # blocks between a partial's inducing states
  window_s: 4.0                  # solved at once; bounds the memory
  margin_s: 0.2                  # context on each side, cross-faded away
  most_sources: null             # the most that a window solves for, its loudest; null drops none
  start_frame_s: 0.064           # of the spectrum from which the activations are first guessed
  sweeps: 4                      # of coordinate ascent; more hardly change F
  component_steps: 8             # conjugate-gradient steps per sweep; octaves need this many
  activation_steps: 2            # Gauss-Newton steps per sweep
  activation_mean: 0.0           # prior of g; well below 0, silence is the rule
  activation_variance: 10.0      # wide enough to reach silence
  activation_lengthscale_s: 1.0  # as in the authors' code
  activation_order: 0.5          # of g's Matérn kernel: 0.5, 1.5 or 2.5; lbfgs has its own
  noise_variance: null           # at unit peak; null follows the level, and absorbs attacks
  noise_smoothing_s: 0.025       # it is then the residual's power over this time
  noise_floor_db: -60.0          # below the recording's peak; keeps digital silence finite
  component_level: 0.5           # w's deviation over the loud passages' RMS, so that φ nears 1;
                                 # null leaves each kernel's scale as it was learnt
  line_cents: 5.0                # least half-width of a line, since another take is tuned otherwise
  weight_power: 0.6              # evens out the partials' variances, since it is voiced otherwise
  share_residual: false          # true gives the sources the attacks, and the noise with them
  refine_rounds: 0               # in which the kernels are fitted to the recording itself
  lbfgs:                         # conf/recipe/paper.yaml has the authors' values
    window_s: 1.0
    inducing_every: 100          # samples
    iterations: 25
    noise_variance: 0.001        # at unit peak
    quadrature: factored         # or joint: Gauss-Hermite over all latents, at many times the cost
    points: null                 # of Gauss-Hermite, per latent; null is the fast solver's rules
    whiten: true                 # q's variables, which makes L-BFGS converge sooner
    train_activation: false      # the variance and length-scale of g, along with q
    activation_order: 0.5        # of g's Matérn kernel; 1.5 cannot be trained
    start_at_samples: false      # true starts each w's mean at the audio, and not at zero
    link_of_mean: false          # true takes φ to be the link of g's mean, and not E[φ]

draws:  # under the solver lbfgs, which magnifies rounding, a cell is the median of several runs
  count: 5  # their optimisers' starts differ by about 1e-15 of their value
  seed: 0
  limits: {loo: 1}  # on the count, by model; LOO fits seven times as many windows as SIG

decision:              # levels are in dB against the peak of a typical note
  reads: source        # the level of φ w; or activation: φ itself, under the threshold alone;
                       # or regression, which is fitted on labelled pieces and reads no key below
  threshold_db: null   # where a note starts and ends; null fits it on the isolated notes
  criterion: f_measure # of that fit; or errors: the fewest wrong frames, which is less steady
  presence_db: -20.0   # a note must pass this level ...
  min_duration_s: 0.1  # ... for this long; another pitch's attack leaks in for less
  restrike_db: 10.0    # a lasting rise of this size starts a new note
  masked_db: -20.0     # against the loudest source; what is softer is a leak
  overtone_db: -6.0    # against a source 12, 19 or 24 semitones below, whose partials it shares
  change: 0.25         # of the mix of sources, from 0 to 1, at which a new chord may start

spectral:  # model=spectral. Its bands and its networks' inputs are fixed by instrument files
  templates: learnt     # or kernels, without the residual; or one_decay, with one rate per kernel
  decision: own         # the instrument's networks, or the generic ones
  onset_threshold: 0.5  # probability; note F on the validation material is level from 0.4 to 0.6
  candidate_spacing: 2.0  # frames; closer than in training, as the screen times fast repeats coarsely
  factorisation:
    updates: 7        # of the gains; more cost time and find no more notes
    coarse_updates: 5 # the first of them, which see every second frame, for speed
    whitening: 0.75   # power of the mean spectrum that is divided out, so that high partials count
    smoothing: 0.5    # part of the way that a sustained gain moves to its neighbours, per update
    negligible: 0.03  # of the local level; a template that stays below is dropped, for speed
  ends:
    duration_prior: true  # false ends a note at the first frame that is judged silent
    frame_weight: 0.05    # of each frame's log odds, since neighbouring frames are dependent
    leaning: -0.3         # a bias on the log odds of "sounding"; above 0, notes are longer
    together: 0.05        # weight of the evidence that other notes end at the same moment
  adaptation:             # templates are fitted again to each recording
    enabled: true
    calibrated_excerpts: 3  # of 8 s; they bound the time that it takes
    generic_excerpts: 4     # more, since the generic instrument has more to learn
    onset_threshold: 0.25   # of the notes that it learns from; one that is left out spoils others
    updates: 3              # of the templates, after the one that measures their colouring
    equalisation: 1.0       # the share of that colouring that is taken off the recording
    heard_trust: 25.0       # prior weight of a calibrated template, in frames
    guessed_trust: 8.0      # the same, for a key that calibration did not hear
  live:                    # model=live. It also reads the above, but for onset_threshold and ends
    onset_threshold: 0.65  # probability, for an onset that has been heard for long
    patience_s: 0.13       # a younger one needs more; at this age, 37 % of the way to certainty
    end_threshold: 0.8     # probability that a note has ended
    timbre_updates: 3      # of the templates, every 1.5 s
    timbre_memory: 35.0    # loud frames that a key remembers; few, so that early errors fade

calibration:  # learner=calibration
  clip_s: 20.0                # pieces are cut into clips, each with templates fitted to the others
  most_clips: 45              # more add time and no accuracy
  most_takes: 4               # of one key's single notes
  least_remixes: 12           # clips that are transposed, mixed and put in other rooms
  sampled_clips_per_key: 0.3  # of music played from the single notes
  timbre:
    prior_frames: 6.0         # that a key's neighbours count for, against its own frames
    neighbour_semitones: 2.0  # how far a key borrows its timbre
    rounds: 3                 # of borrowing and fitting again
    updates: 4                # of the templates, per round
    kernels: prior            # of the templates; or only: their spectra are the templates; or none
  teaching:                   # fine-tuning of the generic networks
    steps_per_note: 0.5       # of Adam; little material is soon overfitted
    most_steps: 900           # more add time and no accuracy
    rate: 0.0005              # Adam's learning rate; a quarter of the generic instrument's
    own_onsets: 0.8           # part of the way from the generic onset networks to the fine-tuned
    own_sounding: 0.55        # the same, for the sounding network

generic:  # `make generic`
  soundfonts:  # where Debian's packages put them
    - /usr/share/sounds/sf2/FluidR3_GM.sf2
    - /usr/share/sounds/sf2/TimGM6mb.sf2
    - /usr/share/sounds/sf3/MuseScore_General_Lite.sf3
  performances: 990  # each on a random instrument, in a random room; 110 make one mixture
  duration_s: 40.0   # of a performance: two clips, so that each has held-out templates
  steps: 24000       # of Adam, for each onset network
  end_steps: 30000   # the same for the sounding network; more fit the synthesis and not real pianos
  rehearings: 2      # augmented copies of each clip: transposed, and in another room
  seed: 0            # of the first weights, the batches and those copies

second_look:  # `make second_look`
  performances: 990   # the first so many of the generic instrument's
  steps: 20000        # of Adam
  seed: 0             # of the first weights, the batches, and each performance's new room

confidence:  # `make confidence`
  data: [piano-close, piano-ambient, quartet]  # the sets with whole pieces to calibrate on

beats:  # `make beats`
  composed: 200  # pieces in strict time, beside the performances
  steps: 1200    # of the perceptron, for rubato and again for strict time
  seed: 0        # of those pieces, and of the excerpts

notation:  # `make editions`
  composed: 300  # tunes and hymns, beside the printed editions
  steps: 8000    # of Adam, for a network that finds the hands; twice as many for the ends
  seed: 0        # of those pieces, the first weights and the batches

separation:  # the sources in the report; slower than detection needs
  learner: fl
  engine: sig
  learner_options:  # these replace the values above
    partials: 30
    min_height: 0.001
  waveform:
    sweeps: 6
    component_steps: 25             # partials that pitches share converge slowly
    activation_lengthscale_s: 10.0  # a stiffer φ follows another pitch's beating less
    component_level: 3.0            # a φ that saturates cannot follow an attack
    line_cents: 1.0                 # the stems are the very takes that were learnt from
    weight_power: 1.0
    share_residual: true

bootstrap:
  block_s: null # frames are dependent, so blocks are drawn; null is 0.5 to 3 s, by the length
  draws: 2000   # resamples; not those of the section `draws`
  seed: 0

tracking:
  uri: null  # null is MLFLOW_TRACKING_URI, or else the SQLite store mlflow.db
  experiment: pitchprior  # this name gives way to MLFLOW_EXPERIMENT_NAME

study:  # a sweep's options, set by the files in conf/experiment
  value: null
  label: null
  plot: f_measure  # or precision_recall, systems, paper, ladder, ranking or readings
  baseline: null   # the name of the system that the others are set against; null is the first
  sources: true    # false spares the disk a job's separated audio
  cells: ["*"]     # a sweep skips the jobs whose MODEL-LEARNER matches none of these
  fits: null       # where `make pieces` has calibrated on each data set; null calibrates anew
  transcriptions: null  # where stages/transcribe.py has trained the cells; null trains anew

download:
  mirrors: [../shared/data]  # searched by checksum, after PITCHPRIOR_DATA_MIRROR
  strict: false              # true fails without the recording; false goes on with data=synthetic
  timeout_s: 10.0
  retries: 2

protocol:  # shared by the recordings below
  slot_s: 2.0
  slots: [[60], [64], [67], [60, 64], [60, 67], [64, 67], [60, 64, 67]]
  pair_slots: [0, 1, 3]  # the paper's test of SIG and SOF

recordings:
  guitar:
    mixture:
      sha256: c68e7b4ebd04c160a181f317632d316f44273e5df55539bac4be5c8050635b10
      url: https://raw.githubusercontent.com/PabloAlvarado/MSMK/9976429cf0a7f38e52d890e1cf6e6fc982fe2882/guitar.wav
    notes:  # times within a slot: where the stem is within 40 dB of its peak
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
    notes:  # times within a slot: where the stem is within 40 dB of its peak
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
