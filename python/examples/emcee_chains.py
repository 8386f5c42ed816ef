"""The Monte Carlo error of a posterior mean and quantile, from emcee by way of ArviZ."""

import arviz
import emcee
import numpy as np
import xarray
from numpy.typing import NDArray

import steady_harness as sh

CHAINS, WALKERS, DRAWS = 4, 8, 10_000


def log_density(walkers: NDArray[np.float64]) -> NDArray[np.float64]:
    """A normal posterior with mean 3 and standard deviation 1."""
    return -0.5 * (walkers[:, 0] - 3) ** 2


def chain(seed: int) -> NDArray[np.float64]:
    """One walker of a run. Walkers steer each other, so only separate runs are independent."""
    random = np.random.RandomState(seed)
    start = emcee.State(random.normal(size=(WALKERS, 1)), random_state=random.get_state())
    sampler = emcee.EnsembleSampler(WALKERS, 1, log_density, vectorize=True)
    sampler.run_mcmc(start, DRAWS)
    return np.asarray(sampler.get_chain()[:, 0, 0])


draws = np.array([chain(seed) for seed in range(CHAINS)])  # chains × draws
trace = xarray.Dataset({"mu": (("chain", "draw"), draws)})  # as ArviZ holds a posterior
print(arviz.mcse(trace))

results = sh.analyze(trace, column="mu", mean=True, quantiles=[0.9])  # or sh.analyze(draws, ...)
print(results)
for result, exact in zip(results, (3, 4.2816), strict=True):
    assert result.ok and abs(result.estimate - exact) < 2 * result.half_length
