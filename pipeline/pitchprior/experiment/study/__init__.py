"""The experiment as a folder: laying it out, updating it and running it."""
