"""Fits the design in a CSV file with glum, once for each line of standard input."""

import sys
import time

import numpy as np
import pandas as pd
from glum import GeneralizedLinearRegressor


def main(path: str, factors: list[str]) -> None:
    design = pd.read_csv(path, dtype=dict.fromkeys(factors, "category"))
    claims, offset = design.pop("claims").to_numpy(), design.pop("offset").to_numpy()
    for _ in sys.stdin:
        model = GeneralizedLinearRegressor(family="poisson", alpha=0, drop_first=True)
        start = time.perf_counter()
        model.fit(design, claims, offset=offset)
        seconds = time.perf_counter() - start
        means = model.predict(design, offset=offset)
        deviance = 2 * np.sum(means - claims + claims * np.log(np.maximum(claims, 1) / means))
        print(seconds, deviance, flush=True)


main(sys.argv[1], sys.argv[2:])
