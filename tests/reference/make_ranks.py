"""Prints ranks.json, the figures that src/dsp/rank_tests.rs compares with. It needs SciPy."""

import json

import numpy as np
from scipy import stats

random = np.random.default_rng(1)
cases = []


def add(test, samples, result, exact):
    samples = [sample.tolist() for sample in samples]
    figures = {"statistic": float(result.statistic), "p": float(result.pvalue), "exact": exact}
    cases.append({"test": test, "samples": samples, **figures})


def permuted(samples, statistic, **options):
    return stats.permutation_test(samples, statistic, n_resamples=np.inf, **options)


for decimals in [3, 0]:

    def draw(sizes, decimals=decimals):
        return [random.normal(shift, 1.5, size).round(decimals) for shift, size in enumerate(sizes)]

    for sizes in [(2, 2), (4, 7), (8, 6), (30, 3)]:
        samples = draw(sizes)
        everything = stats.PermutationMethod(n_resamples=np.inf)
        add("mann-whitney", samples, stats.mannwhitneyu(*samples, method=everything), True)
    samples = draw((25, 30))
    add("mann-whitney", samples, stats.mannwhitneyu(*samples), False)

    for sizes in [(3, 3, 3), (2, 4, 3)]:
        samples = draw(sizes)
        result = permuted(samples, lambda *own: stats.kruskal(*own)[0], alternative="greater")
        add("kruskal-wallis", samples, result, True)
    samples = draw((7, 8, 6, 7))
    add("kruskal-wallis", samples, stats.kruskal(*samples), False)

    for size in [5, 7, 14]:
        x, noise = draw((size, size))
        y = (x + noise).round(decimals)
        result = stats.spearmanr(x, y)
        if size <= 10:
            options = {"permutation_type": "pairings"}
            result = permuted([x], lambda own, y=y: stats.spearmanr(own, y)[0], **options)
        add("spearman", [x, y], result, size <= 10)

print(json.dumps(cases))
