"""What several learners use. DVC tracks this folder and each learner's own file."""
