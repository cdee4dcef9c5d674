"""The paper's experiment, in steps that the stage scripts call."""
