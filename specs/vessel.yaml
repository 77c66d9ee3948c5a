# The heave of a vessel over a scatter diagram, in short-crested seas from every heading.
name: Barge heave
unit: m
climate:
  scatter: data/scatter.csv
  spectrum: {type: jonswap, gamma: auto}
  spreading: {type: cos-n, n: 2}
  # Every heading is equally likely, unless they are listed:
  # headings: [{heading: 180 deg, weight: 60%}, {heading: 150 deg, weight: 40%}]
transfer: {type: table, file: data/heave.csv, symmetry: half}
