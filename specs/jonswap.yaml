# One sea state: a JONSWAP wave spectrum. The load is the height of the surface above still water.
name: Design sea state
unit: m
spectrum: {type: jonswap, hs: 7, tp: 11, gamma: 3.3}
