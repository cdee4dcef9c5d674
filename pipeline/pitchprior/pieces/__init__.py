"""The second pipeline: whole pieces, from calibration to scores."""
