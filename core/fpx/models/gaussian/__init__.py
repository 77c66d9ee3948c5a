"""The stationary Gaussian load, its closed-form methods and its simulation."""
