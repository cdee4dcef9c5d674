"""From params.yaml to what each step reads."""
