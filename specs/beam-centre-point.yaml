# Size effect: the rupture stress of a 12 in. concrete beam loaded at mid-span (Ditlevsen 2004).
# fpx maximum beam-centre-point.yaml --side lower
name: Concrete beam, centre-point loading
unit: psi
mean: 874                # tensile strength at one point
field:
  correlation: {type: squared-exponential, scale: 1}
  std: 108
  offset: 69             # from one mix to the next
  length_unit: in
  barrier: {x: [0, 18, 36], values: [0, 1, 0]}  # the bending stress, as a share of that at mid-span
  domain:
    rectangle: [36, 12]  # the whole underside
