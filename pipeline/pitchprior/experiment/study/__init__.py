"""A study, which is a folder of experiments: laying it out, migrating it and running it."""
