# A pipe support in the strong phase of an earthquake, from a table of stress cross-spectra.
name: Pipe support, root of the cantilever
unit: MPa
stress:
  psd: {file: data/pipe-support.csv}
  mean: {sxx: 35}
