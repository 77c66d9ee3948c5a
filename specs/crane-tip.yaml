# The vertical motion of a crane tip on a barge, in a wind sea and a swell from different directions.
name: Crane tip
unit: m
spectrum: {type: table, file: data/two-seas.sp2}
transfer:
  type: vessel
  file: data/barge.4
  length: 1  # WAMIT's ULEN
  point: [-40, 20, 25]  # x forward, y to port, z up
  response: z  # or x, y, relative-wave, or a mode such as roll
  bow: 240 deg  # by the compass; a sea without directions takes `heading` instead
