# A joint model of height and period, fitted to a 30-year hindcast, for contours and rare levels. The data are synthetic.
name: Fitted climate of a synthetic hindcast
climate:
  series: data/hindcast.csv.gz
  fit: joint  # or storms, for the response storm by storm
  spectrum: {type: pierson-moskowitz}
