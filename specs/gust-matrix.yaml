# A gust load given by its covariance matrix over time, checked against a limit that weakens by a fifth.
name: Gust load
unit: kN
transient:
  duration: 12 s
  covariance: {file: data/gust-covariance.csv, expansion: karhunen-loeve}
  mean:
    points: [[0 s, 10], [5 s, 20], [12 s, 10]]
  barrier:
    points: [[0 s, 1], [12 s, 0.8]]
