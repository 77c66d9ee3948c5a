# Size effect: the rupture stress of a 12 in. concrete beam loaded at its third points (Ditlevsen 2004).
# fpx maximum beam-third-point.yaml --side lower
name: Concrete beam, third-point loading
unit: psi
mean: 874                # tensile strength at one point
field:
  correlation: {type: squared-exponential, scale: 1}
  std: 108
  offset: 69             # from one mix to the next
  length_unit: in
  domain:
    rectangle: [12, 12]  # the underside between the loads, where the stress is largest
