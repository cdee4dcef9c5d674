"""The configuration: reading and validating params.yaml, output paths, and the plugin classes."""
