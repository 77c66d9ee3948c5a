"""The speed of peaks, excursions and systems, as multiples of the import baseline."""

from harness import against_baseline

if __name__ == "__main__":
    against_baseline("A slepian distribution above a level", "excursions specs/jonswap.yaml --level 3.5", 5)
    against_baseline("A slepian distribution below the mean", "excursions specs/jonswap.yaml --level=-2sigma", 5)
    against_baseline("A slepian distribution in an interval", "excursions specs/lock-in.yaml --level 11 --up-to 13", 5)
