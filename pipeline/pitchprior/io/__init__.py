"""The one audio reader, the one label reader, and the writers. docs/formats.md is their manual."""
