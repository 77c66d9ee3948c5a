# A non-Gaussian load: suction on a roof edge, whose peaks far exceed those of a Gaussian load of the same spread.
name: Roof edge suction
unit: kPa
mean: 0.9
spectrum: {type: von-karman, std: 0.3, length: 20, speed: 25, cutoff: 5 Hz}
transform: {type: hermite, skewness: 0.9, kurtosis: 5}
