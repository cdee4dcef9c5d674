# The slow stages, which plain `dvc repro` leaves alone: `make pieces`, `generic` and the like.
# Nothing here goes to the cache, so `dvc push` and `dvc pull` concern the paper's grid alone.
vars:
  - notes: artifacts/imports
  - sets: [piano-close, piano-ambient, piano-notes, quartet, solo, guitarset, voice,
           singers, flute, violin]
  - sweep: experiment=pieces study.fits=artifacts/sets
  - stored: study.transcriptions=artifacts/transcriptions

stages:
  imports:  # see ../dvc.yaml
    foreach: [pieces, experiments, weights]
    do:
      wdir: ..
      cmd: python stages/imports.py stages/dvc.yaml ${notes}/${item}
      always_changed: true
      outs: ["${notes}/${item}": {cache: false}]

  # Whole pieces. Each set is calibrated on and transcribed, and `pieces` only scores.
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
      deps: ["${notes}/pieces/fit.json", "artifacts/sets/${item}/artifacts/data/recording"]
      outs: ["artifacts/sets/${item}/artifacts/instruments": {cache: false}]

  find_basic_pitch:
    wdir: ..
    cmd: python stages/find_basic_pitch.py
    always_changed: true
    outs: [artifacts/basic_pitch.txt: {cache: false}, artifacts/harmonica.txt: {cache: false}]

  baselines:
    foreach: ${sets}
    do:
      wdir: ..
      cmd: python stages/transcribe.py ${sweep} data=${item} system=basic_pitch,nmf
        ${stored}/baselines/${item}
      deps: ["${notes}/pieces/baselines-${item}.json", artifacts/basic_pitch.txt,
             "artifacts/sets/${item}/artifacts/data/recording",
             "artifacts/sets/${item}/artifacts/instruments"]
      outs: ["artifacts/transcriptions/baselines/${item}": {cache: false}]

  harmonica:  # apart, since it is slow and no calibration outdates it
    foreach: ${sets}
    do:
      wdir: ..
      cmd: python stages/transcribe.py ${sweep} data=${item} system=harmonica
        ${stored}/harmonica/${item}
      deps: ["${notes}/pieces/harmonica-${item}.json", artifacts/harmonica.txt,
             "artifacts/sets/${item}/artifacts/data/recording"]
      outs: ["artifacts/transcriptions/harmonica/${item}": {cache: false}]

  transcribe:
    foreach: ${sets}
    do:
      wdir: ..
      cmd: python stages/transcribe.py ${sweep} data=${item}
        system=generic,kernels,decays,residual,decision,duration,calibrated ${stored}/spectral/${item}
      deps: ["${notes}/pieces/transcribe-${item}.json",
             "artifacts/sets/${item}/artifacts/data/recording",
             "artifacts/sets/${item}/artifacts/instruments"]
      outs: ["artifacts/transcriptions/spectral/${item}": {cache: false}]

  listen:
    foreach: ${sets}
    do:
      wdir: ..
      cmd: python stages/transcribe.py ${sweep} data=${item} system=live_generic,live
        ${stored}/live/${item} hydra/launcher=joblib
      deps: ["${notes}/pieces/listen-${item}.json",
             "artifacts/sets/${item}/artifacts/data/recording",
             "artifacts/sets/${item}/artifacts/instruments"]
      outs: ["artifacts/transcriptions/live/${item}": {cache: false}]

  pieces:
    wdir: ..
    cmd: python stages/run.py ${sweep} ${stored} out_dir=reports/pieces
    deps: ["${notes}/pieces/pieces.json", artifacts/sets, artifacts/transcriptions]
    outs: [reports/pieces: {cache: false}]

  experiment:  # the other sweeps that the docs have a table of
    foreach: [kernels, ladder, links]
    do:
      wdir: ..
      cmd: python stages/run.py experiment=${item} hydra/launcher=joblib download.strict=true
        out_dir=reports/${item}
      deps: ["${notes}/experiments/${item}.json"]
      outs: ["reports/${item}": {cache: false}]

  # The weights that ship, and their scores.
  performances:
    wdir: ..
    cmd: python stages/performances.py
    deps: ["${notes}/weights/performances.json"]
    outs: [artifacts/performances: {cache: false}]

  generic:
    wdir: ..
    cmd: python stages/generic.py
    deps: ["${notes}/weights/generic.json", artifacts/performances]
    outs: [artifacts/generic.json: {cache: false}]

  second_look:
    wdir: ..
    cmd: python stages/second_look.py
    deps: ["${notes}/weights/second_look.json", artifacts/performances]
    outs: [artifacts/second_look.json: {cache: false}]

  rules:
    wdir: ..
    cmd: python stages/rules.py
    deps: ["${notes}/weights/rules.json"]
    outs: [reports/rules.json: {cache: false}]

  validation:
    wdir: ..
    cmd: python stages/validation.py
    deps: ["${notes}/weights/validation.json"]
    outs: [reports/validation.json: {cache: false}]

  confidence:
    wdir: ..
    cmd: python stages/confidence.py
    deps: ["${notes}/weights/confidence.json"]
    outs: [reports/confidence.json: {cache: false}]

  beats:
    wdir: ..
    cmd: python stages/beats.py
    deps: ["${notes}/weights/beats.json"]
    outs: [artifacts/beat_weights.json: {cache: false}, reports/beats.json: {cache: false}]

  stems:
    wdir: ..
    cmd: python stages/stems.py
    deps: ["${notes}/weights/stems.json"]
    outs: [reports/stems.json: {cache: false}]
