"""The Gaussian process behind each angle, and its best estimate from linear observations."""
