# Long-term crest heights at a site: a scatter diagram in which every sea state is of second order.
name: Second-order crests
climate:
  scatter: data/scatter.csv
  spectrum: {type: jonswap, cutoff: 2.5 rad/s}
  second_order: true
