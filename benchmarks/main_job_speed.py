"""The main job as a whole process, and what a hundred thousand levels add."""

from harness import against_baseline, fpx, show, whole_process

if __name__ == "__main__":
    against_baseline("The main job", "design-level --spectrum specs/jonswap.yaml --T 100y", at_most=1.6, repeats=21)
    for form in ("table", "json", "csv"):
        line = f"exceedance specs/jonswap.yaml --duration 3h --format {form} --level "
        one, many = whole_process(fpx(line + "8"), fpx(line + "5:14.9999:0.0001"))
        show(f"Seconds added by 100000 levels, as {form}", many.seconds - one.seconds, at_most=1)
