"""Beat tracking and sheet music, from notes alone. `notate` is the entry point."""
