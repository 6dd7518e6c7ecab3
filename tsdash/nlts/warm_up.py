"""Compiling every kernel ahead of use: `python -m tsdash.nlts.warm_up`."""

import numpy as np

from tsdash.nlts.codec import pack, unpack
from tsdash.nlts.fitting import fit
from tsdash.nlts.model_choice import suggest_model


def warm_up() -> None:
    """Compile or load every kernel now, so that no later fit waits, whatever its model."""
    months = np.arange(48)
    y = 10 + np.sin(months**2) + 8 * (months >= 16) + 12 * (months >= 32)
    fit(y, search="paper", positions=[17, 33])
    fit(y * (months >= 16))
    stored = unpack(pack(fit(y, max_shifts=3)))
    _ = stored.wedge, stored.huber, stored.coefficients, stored.outliers, stored.forecast(), stored.surprise()
    fit(np.ones(48))
    suggest_model(y)


if __name__ == "__main__":
    warm_up()
