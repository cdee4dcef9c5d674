# The slow stages, which plain `dvc repro` leaves alone: `make pieces`, `generic` and the like.
# Nothing here goes to the cache, so `dvc push` and `dvc pull` concern the paper's grid alone.
vars:
  - lib: pipeline/pitchprior
  - sets: [piano-close, piano-ambient, piano-notes, quartet, solo, guitarset, voice,
           singers, flute, violin]

stages:
  download:
    foreach: ${sets}
    do:
      wdir: ..
      cmd: python stages/download.py data=${item} out_dir=artifacts/sets/${item}
      always_changed: true
      outs: ["artifacts/sets/${item}/artifacts/data": {cache: false}]

  fit:
    foreach: ${sets}
    do:
      wdir: ..
      cmd: python stages/fit.py learner=calibration out_dir=artifacts/sets/${item}
      deps: ["artifacts/sets/${item}/artifacts/data/recording", stages/fit.py, "${lib}/calibration",
             "${lib}/core", "${lib}/instruments", "${lib}/io", "${lib}/learners", "${lib}/scoring.py",
             "${lib}/spectral", stages/glue,
             conf/learner/calibration.yaml, "${lib}/experiment/config",
             "${lib}/experiment/data/dataset.py", "${lib}/experiment/steps/calibrate.py"]
      params: [calibration]
      outs: ["artifacts/sets/${item}/artifacts/instruments": {cache: false}]

  find_basic_pitch:
    wdir: ..
    cmd: python stages/find_basic_pitch.py
    always_changed: true
    outs: [artifacts/basic_pitch.txt: {cache: false}]

  pieces:  # its jobs take up the calibrations above
    wdir: ..
    cmd: python stages/run.py experiment=pieces study.fits=artifacts/sets out_dir=reports/pieces
    deps: [artifacts/sets, artifacts/basic_pitch.txt, conf, stages/glue, "${lib}"]
    params: [spectral, calibration]
    outs: [reports/pieces: {cache: false}]

  # These two list their files one by one, so that no other change renders or trains again.
  performances:
    wdir: ..
    cmd: python stages/performances.py
    deps: [stages/performances.py, "${lib}/experiment/data/files.csv",
           "${lib}/calibration/generic/devices.py", "${lib}/calibration/generic/percussion.py",
           "${lib}/calibration/generic/performances.py", "${lib}/calibration/generic/recordings.py",
           "${lib}/calibration/generic/repertoire.py", "${lib}/calibration/generic/soundfonts.py",
           "${lib}/calibration/generic/syllables.py", "${lib}/calibration/generic/synthesiser.py",
           "${lib}/calibration/generic/textures.py", "${lib}/calibration/generic/tones.py",
           "${lib}/calibration/music", "${lib}/calibration/template_fit.py",
           "${lib}/spectral/bands.py", "${lib}/spectral/refit.py", "${lib}/spectral/series.py",
           "${lib}/spectral/templates.py"]
    params: [generic.soundfonts, generic.performances, generic.duration_s]
    outs: [artifacts/performances: {cache: false}]

  generic:
    wdir: ..
    cmd: python stages/generic.py
    deps: [artifacts/performances, stages/generic.py, "${lib}/calibration/generic/build.py",
           "${lib}/calibration/training", "${lib}/core/spectral_terms.py",
           "${lib}/spectral/equaliser.py", "${lib}/spectral/reverberation.py",
           "${lib}/spectral/feature_maps.py",
           "${lib}/spectral/features.py", "${lib}/spectral/network.py", "${lib}/spectral/nmf.py",
           "${lib}/spectral/onsets.py", "${lib}/spectral/salience.py", "${lib}/spectral/sounding.py",
           "${lib}/spectral/live/feature_maps.py", "${lib}/spectral/live/features.py",
           "${lib}/spectral/live/onsets.py", "${lib}/spectral/live/sounding.py",
           "${lib}/spectral/live/windows.py"]
    params: [generic.steps, generic.rehearings, generic.seed]
    outs: [artifacts/generic.json: {cache: false}]

  validation:
    wdir: ..
    cmd: python stages/validation.py
    deps: [stages/validation.py, "${lib}/core", "${lib}/instruments", "${lib}/io",
           "${lib}/scoring.py", "${lib}/spectral", "${lib}/transcription", "${lib}/experiment/data",
           "${lib}/experiment/steps/score_generic.py"]
    metrics: [reports/validation.json: {cache: false}]

  confidence:
    wdir: ..
    cmd: python stages/confidence.py
    deps: [stages/confidence.py, "${lib}/core", "${lib}/instruments/generic.json", "${lib}/scoring.py",
           "${lib}/spectral", "${lib}/transcription/transcriber.py", "${lib}/waveform",
           "${lib}/experiment/data", "${lib}/experiment/steps/confidence.py"]
    params: [confidence]
    metrics: [reports/confidence.json: {cache: false}]

  beats:
    wdir: ..
    cmd: python stages/beats.py
    deps: [stages/beats.py, "${lib}/calibration/music/harmony.py", "${lib}/io/labelling",
           "${lib}/experiment/data/beats.py", "${lib}/experiment/data/composed.py",
           "${lib}/experiment/data/beats.csv", "${lib}/experiment/steps/fit_beats.py",
           "${lib}/experiment/steps/score_beats.py", "${lib}/notation/metre.py",
           "${lib}/notation/chords.py", "${lib}/notation/tracking"]
    params: [beats]
    outs: [artifacts/beat_weights.json: {cache: false}]
    metrics: [reports/beats.json: {cache: false}]

  stems:
    wdir: ..
    cmd: python stages/stems.py
    deps: [stages/stems.py, "${lib}/calibration", "${lib}/core", "${lib}/instruments",
           "${lib}/io", "${lib}/learners", "${lib}/scoring.py", "${lib}/spectral", "${lib}/waveform",
           "${lib}/transcription/transcriber.py", "${lib}/experiment/data", "${lib}/experiment/steps"]
    params: [calibration, protocol, recordings]
    metrics: [reports/stems.json: {cache: false}]
