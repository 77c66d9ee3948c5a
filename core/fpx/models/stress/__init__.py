"""A Gaussian stress tensor at one point.

`components` names the six stresses. `fluctuation` holds the ways to state their random part, which `validity` checks.
`von_mises` is the process that questions are asked of.
"""
