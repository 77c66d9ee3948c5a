"""A thousand closed-form cases against the baseline, and ten thousand against a thousand."""

from harness import BASELINE, fpx, show, whole_process

GRID = "design-level specs/jonswap.yaml --T 3h --vary spectrum.tp=8:20:0.5 --vary spectrum.hs=0.25:10:0.25"

if __name__ == "__main__":
    baseline, few = whole_process(BASELINE, fpx(GRID), repeats=5)
    [many] = whole_process(fpx(f"{GRID} --vary spectrum.gamma=1:5.5:0.5"), repeats=3)
    show(f"1000 cases ({few.seconds:.2f} s), times the import baseline", few.seconds / baseline.seconds, at_most=6)
    show(
        f"10000 cases ({many.seconds:.2f} s, {many.megabytes:.0f} MB), times 1000",
        many.seconds / few.seconds,
        at_most=11,
    )
