# The 100-year wave height from the storms of a 30-year hindcast. The data are synthetic.
name: Storm peaks of a synthetic hindcast
extremes:
  file: data/hindcast.csv.gz
  column: Hs
  threshold: auto  # or a height; for annual maxima, replace it and `separation` by `blocks: 1y`
  separation: 48 h
