# The highest crest anywhere under a platform deck in a three-hour storm.
# fpx design-level deck.yaml --probability 1%
name: Platform deck in a storm
unit: m
field:
  spectrum: {type: jonswap, hs: 12, tp: 14, gamma: 3.3, cutoff: 1.5 rad/s}
  spreading: {type: cos-2s, s: 10}
  direction: 0 deg
  slopes: [[0, 0], [0.1, 0], [0, 0.1]]
  domain:
    rectangle: [60, 40]
    duration: 3 h
