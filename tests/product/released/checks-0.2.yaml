format: 1
checks:
  - name: extremes
    model: {extremes: {file: maxima.csv, maxima: 1y, distribution: gev, fit: likelihood}}
    run: design-level
    with: {T: 50y}
    require: {level: {max: 9}}
  - name: solved
    model: {spectrum: {type: jonswap, hs: 4, tp: 10}}
    run: design-level
    with: {T: 3h, vary: {spectrum.tp: "8:12:2"}, solve: spectrum.hs, until: level=3}
    require: {spectrum.hs: {min: 2}}
  - name: code curve
    model:
      unit: MPa
      spectrum: {type: band, from: 1 Hz, to: 3 Hz, std: 20}
      material: {sn: {curve: dnv-2016-air-D, scf: 1.1, thickness: 50 mm, scatter: 0.2}}
    run: fatigue
    with: {duration: 5d}
    require: {probability: {max: 50%}}
  - name: equivalent load
    model: {record: {file: record.csv}}
    run: fatigue
    with: {equivalent-load: true, sn-slope: 4}
    require: {equivalent_range: {max: 20}}
  - name: floor spectrum
    model:
      unit: g
      spectrum: {type: response-spectrum, damping: 5%, duration: 15 s, points: [[0, 0.3], [0.15, 0.75], [0.5, 0.75], [2, 0.1875]]}
      transfer:
        type: modes
        damping: 5%
        storeys: [{mass: 2.0e+5, stiffness: 3.0e+8}, {mass: 1.5e+5, stiffness: 1.5e+8}]
        output: absolute-acceleration
        storey: 2
    run: response-spectrum
    with: {frequencies: "2Hz,5Hz", q: 10, duration: 15s}
    require: {extreme: {max: 20}}
  - name: contour
    model: &site
      climate:
        joint:
          hs: {scale: 2.5, shape: 1.3, power: 1.5}
          tz: {mean: [0.70, 1.27, 0.131], std: [0.1334, 0.0264, -0.1906]}
        spectrum: {type: pierson-moskowitz}
    run: contour
    with: {T: 100y, state-duration: 3h}
    require: {hs_max: {max: 30}}
  - {name: operability, model: *site, run: operability, with: {level: 3, duration: 3h}, require: {operability: {min: 10%}}}
