"""Speed, memory and accuracy, measured in one run. docs/performance.md quotes the table."""
