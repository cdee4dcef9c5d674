"""Train the notation networks on printed editions of piano music, and score `notate` by them."""
