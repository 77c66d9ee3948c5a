format: 1
checks:
  - {name: describe, model: spec-1.yaml, run: describe, require: {std: {min: 0}}, allow: [clumping]}
  - {name: crossing-rate, model: spec-1.yaml, run: crossing-rate, with: {level: 4sigma}, require: {rate: {max: 1/s}}}
  - {name: return-period, model: spec-1.yaml, run: return-period, with: {level: 40}, require: {return_period: {min: 1s}}}
  - {name: crossland, model: spec-1.yaml, run: crossland, with: {duration: 1h}}
  - {name: fatigue, model: spec-1.yaml, run: fatigue, with: {method: dirlik}, require: {life: {min: 1h}}}
  - {name: peaks, model: spec-1.yaml, run: peaks, with: {level: 20}, require: {probability: {max: 100%}}}
  - name: covariance
    model: {covariance: {type: squared-exponential, std: 2, scale: 0.5 s}}
    run: excursions
    with: {level: 4}
    require: {mean_duration: {max: 1min}}
  - name: moments
    model: {moments: {std: 1, tz: 1 s}, transform: {type: hermite, skewness: 0.3, kurtosis: 4}}
    run: maximum
    with: {duration: 1h, side: both}
    require: {mean: {min: 1, max: 20}}
  - {name: record, model: {record: {file: record.csv}}, run: cycles, require: {range: {max: 9}}}
  - name: stress
    model:
      stress:
        sources: [{spectrum: {type: band, from: 40 Hz, to: 60 Hz, std: 1}, stress: {sxx: 52, sxy: 30j}}]
        mean: {sxx: 90}
    run: exceedance
    with: {level: 380, duration: 1h}
    require: {probability: {max: 50%}}
  - name: climate
    model:
      climate:
        joint:
          hs: {scale: 3.041, shape: 1.484, location: 0.661}
          tz: {mean: [0.70, 1.27, 0.131], std: [0.1334, 0.0264, -0.1906]}
        spectrum: {type: pierson-moskowitz}
    run: design-level
    with: {T: [1y, 100y]}
    require: {level: {max: 19}}
  - name: quadratic
    model: {quadratic: {type: second-order-sea, spectrum: &sea {type: jonswap, hs: 7, tp: 11, cutoff: 3 rad/s}}}
    run: design-level
    with: {T: 3h}
    require: {level: {max: 9}}
  - name: slamming
    model:
      slamming:
        spectrum: *sea
        motion: {type: oscillator, frequency: 0.8 rad/s, damping: 25%, output: relative-acceleration}
        stress: {type: gain, value: 14}
        draught: 6
        min_speed: 3.5
        coefficient: 2.5
    run: design-level
    with: {T: 3h}
    require: {level: {min: 0}}
  - name: system
    model:
      system:
        spectrum: *sea
        responses: [{name: wave, limit: 8.5}, {name: speed, transfer: {type: derivative}, limit: 6, side: both}]
    run: design-level
    with: {duration: 3h, probability: 1%}
    require: {level: {max: 2}}
  - name: transient
    model:
      transient:
        duration: 20 s
        structure: {frequency: 1 Hz, damping: 0.05}
        ground_motion:
          intensity: 0.0233
          filters: [{frequency: 5 Hz, damping: 0.6, envelope: {scale: 0.718, decay: 0.256, rise: 2.568, start: 0 s}}]
    run: exceedance
    with: {level: 0.1, method: tube}
    require: {probability: {max: 1}}
  - name: field
    model: {field: {correlation: {type: squared-exponential, scale: 1}, std: 1, domain: {rectangle: [6, 6]}}}
    run: compare
    with: {level: 4, accuracy: 10%}
    require: {probability: {max: 1%}}
