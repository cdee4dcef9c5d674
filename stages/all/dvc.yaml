# For `dvc repro --all-pipelines`. The report shows the ranking and the readings, but cannot depend
# on them, or plain `dvc repro` would compute them. So this brings it up to date once they are there.
stages:
  report:
    wdir: ../..
    cmd: python -m dvc repro --single-item --force report
    deps: [reports/statistics.json, reports/ranking/ranking.json, reports/readings/readings.json]
