"""Printed editions of piano performances: learning from them, and scoring `notate` by them."""
