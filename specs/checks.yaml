# Requirements for `fpx check`: a deck clearance, a shaker limit and a return period
checks:
  - name: Deck clearance in the design storm
    model: jonswap.yaml
    run: design-level
    with: {duration: 3h, probability: 1%}
    require:
      level: {max: 9}

  - name: Shaker stays under its abort limit
    model: shaker.yaml
    run: exceedance
    with: {level: 7sigma, duration: 60s, side: both}
    require:
      probability: {max: 0.01%}

  - name: Mount seldom hits its stop
    model:
      unit: mm
      spectrum: {type: oscillator, frequency: 12 Hz, damping: 0.05, std: 0.4}
    run: return-period
    with: {level: 2.8, side: both, method: vanmarcke}
    require:
      return_period: {min: 50y}
