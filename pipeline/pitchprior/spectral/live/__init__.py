"""The spectral engine run causally: the same templates and fit, on windows that end now."""
