"""The review page: one HTML file on which to see, hear and correct a recording's notes."""
