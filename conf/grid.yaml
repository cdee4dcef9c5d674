# The recipes that `dvc repro` runs. Without `paper`, a long recording of your own takes far less time.
grid:
  recipes: [ours, paper]
