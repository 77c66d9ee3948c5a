# Wave groups: the envelope of a swell. Its excursions above a level are the runs of high waves.
name: Swell envelope
quadratic:
  type: envelope
  spectrum: {type: jonswap, hs: 4, tp: 14, gamma: 7, cutoff: 0.9 rad/s}
