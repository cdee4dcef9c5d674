"""Code that several learners share."""
