# Straight from a solver's result file: a CalculiX model of an angle on a shaker, for `fpx map`.
name: Aluminium angle, 120 x 44 x 4 mm
stress:
  modal:
    results: data/angle.frd         # from the deck angle.inp, with angle.dat beside it
    units: mm-t-s
    damping: 2%
    loads:
      - spectrum: {type: table, file: data/shaker.csv, interpolation: loglog}
        base: x
        static_stress: {step: 1}    # the stress under a steady 1 g
material: {tension_limit: 140, torsion_limit: 85}
