"""Quadratic forms of a stationary Gaussian vector: the squared von Mises stress, envelopes, second-order seas.

`form` holds the coefficients. `exact` gives the crossing rate and the marginal distribution by inverting the moment
generating function (`generating`) along a line near the saddle point (`contour`). `curves` interpolates those for one
form at many levels, and `surface` draws the vector at a crossing.
"""
