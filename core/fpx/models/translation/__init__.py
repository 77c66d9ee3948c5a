"""Non-Gaussian loads made by passing a Gaussian one through a rising function."""
