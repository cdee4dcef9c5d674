"""Learners turn one isolated note into a kernel.

A learner is a module with `learn(samples, rate, pitch, **options) -> Kernel`.
"""
