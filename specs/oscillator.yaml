# A lightly damped oscillator under white noise: its crossings come in clumps, so the methods disagree.
name: Oscillator with 1 % damping
unit: mm
spectrum: {type: oscillator, frequency: 1 Hz, damping: 0.01, std: 1}
