# A finite-element model for `fpx map`: a simply supported plate on a shaker, with a machine standing on it.
name: Aluminium plate, 600 x 400 x 2 mm
unit: MPa
stress:
  modal:
    stresses: data/plate.npz
    modes: data/plate-modes.csv
    damping: 2%
    loads:
      - name: Base acceleration in g
        spectrum: {type: band, from: 20 Hz, to: 300 Hz, std: 2.5}
        participation: base
      - name: Machine force in N
        spectrum: {type: band, from: 60 Hz, to: 250 Hz, std: 25}
        participation: force
material:
  tension_limit: 140
  torsion_limit: 85
  sn: {slope: 6, constant: 7.5e19, stress: amplitude}
