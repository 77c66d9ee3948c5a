# A load known by a table of its covariance against lag.
name: Mooring tension
mean: 400
covariance: {type: table, file: data/covariance.csv}
