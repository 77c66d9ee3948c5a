# The long-term wave climate of a site like the North Atlantic: all its sea states, each as often as it occurs.
name: Open-ocean site
climate:
  joint:
    hs: {scale: 3.041, shape: 1.484, location: 0.661}  # Weibull, in m
    tz:  # ln Tz is normal
      mean: [0.70, 1.27, 0.131]  # a0 + a1 Hs^a2
      std: [0.1334, 0.0264, -0.1906]  # b0 + b1 exp(b2 Hs)
  # With your own data, replace `joint` by `scatter: table.csv` or `series: hindcast.csv`.
  spectrum: {type: pierson-moskowitz}
