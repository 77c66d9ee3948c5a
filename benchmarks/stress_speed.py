"""The Crossland check on one tensor as a whole process, and the exact rate of a batch of tensors."""

import numpy as np

from fpx.numerics.quadratic_form.exact import Exact
from fpx.numerics.quadratic_form.form import squared_norm
from harness import against_baseline, fpx, in_process, show, whole_process
from stress_accuracy import random_tensor

if __name__ == "__main__":
    against_baseline("Crossland's criterion", "crossland specs/bracket.yaml --duration 1h", at_most=5)
    line = "exceedance specs/bracket.yaml --duration 1h --format csv --level "
    one, many = whole_process(fpx(line + "250"), fpx(line + "200:299.999:0.001"))
    show("Seconds added by 100000 levels of the von Mises stress", many.seconds - one.seconds)

    rng = np.random.default_rng(0)
    forms = squared_norm(*map(np.array, zip(*(random_tensor(5, rng) for _ in range(500)), strict=True))).form
    seconds = in_process(lambda: Exact(forms).log_rate(forms.mean + 8 * forms.std), repeats=3)
    show("Exact rates a second, for a batch of tensors of rank 5", 500 / seconds)
