"""What data sets are made of: sounds, labels, and the public files that hold them."""
