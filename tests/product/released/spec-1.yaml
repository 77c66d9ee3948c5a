format: 1
name: Mounted unit
unit: g
mean: 1
spectrum: {type: table, frequency_unit: Hz, interpolation: loglog, points: [[20, 0.01], [80, 0.04], [350, 0.04], [2000, 0.007]]}
transfer: {type: oscillator, frequency: 120 Hz, damping: 5%, excitation: base}
material: {tension_limit: 313, torsion_limit: 196, sn: {slope: 5, constant: 1e14, stress: amplitude}}
