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

  generic:
    wdir: ..
    cmd: python stages/generic.py
    deps: [stages/generic.py, "${lib}/calibration", "${lib}/core", "${lib}/spectral",
           "${lib}/experiment/data/files.csv"]
    params: [generic]
    outs: [artifacts/generic.json: {cache: false}]

  confidence:
    wdir: ..
    cmd: python stages/confidence.py
    deps: [stages/confidence.py, "${lib}/core", "${lib}/instruments", "${lib}/scoring.py",
           "${lib}/spectral", "${lib}/transcription/transcriber.py", "${lib}/waveform",
           "${lib}/experiment/data", "${lib}/experiment/steps/confidence.py"]
    params: [confidence]
    metrics: [reports/confidence.json: {cache: false}]

  stems:
    wdir: ..
    cmd: python stages/stems.py
    deps: [stages/stems.py, "${lib}/calibration", "${lib}/core", "${lib}/instruments",
           "${lib}/learners", "${lib}/scoring.py", "${lib}/spectral", "${lib}/waveform",
           "${lib}/transcription/transcriber.py", "${lib}/experiment/data", "${lib}/experiment/steps"]
    params: [calibration, protocol, recordings]
    metrics: [reports/stems.json: {cache: false}]
