# The air gap under a fixed deck: the height of storm crests above chart datum, with second-order waves.
name: Crest under the deck
unit: m
mean: 1.5  # tide and surge
quadratic:
  type: second-order-sea
  depth: 100
  spectrum: {type: jonswap, hs: 13, tp: 15, gamma: 2.4, cutoff: 1.25 rad/s}  # about sqrt(2 g / Hs)
