"""Between the commands and the engines: options, batches of files, live sessions and scoring."""
