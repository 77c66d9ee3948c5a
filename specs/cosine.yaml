# One wave of random amplitude and phase, over less than half its period, where the tube formula is exact.
name: Single cosine
transient:
  duration: 2 s
  basis:
    - {type: harmonic, frequency: 1 rad/s, std: 1}
