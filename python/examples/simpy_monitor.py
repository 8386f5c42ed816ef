"""A SimPy queue that runs until the 0.95-quantile of its delay is known to within 5%."""

import math
import random
from collections.abc import Generator

import simpy

import steady_harness as sh

ARRIVAL_RATE, SERVICE_RATE = 0.5, 1.0

rng = random.Random(1)
env = simpy.Environment()
server = simpy.Resource(env)
monitor = sh.Monitor(quantile=0.95, relative=0.05)


def customer() -> Generator[simpy.Event, None, None]:
    arrived = env.now
    with server.request() as turn:
        yield turn
        monitor.add(env.now - arrived)
        yield env.timeout(rng.expovariate(SERVICE_RATE))


def arrivals() -> Generator[simpy.Event, None, None]:
    while not monitor.done:
        yield env.timeout(rng.expovariate(ARRIVAL_RATE))
        env.process(customer())


env.run(until=env.process(arrivals()))
result = monitor.result()
exact = math.log(ARRIVAL_RATE / SERVICE_RATE / 0.05) / (SERVICE_RATE - ARRIVAL_RATE)
print(result)
print(f"The exact value is {exact:.3f}.")
assert result.ok and abs(result.estimate - exact) < 2 * result.half_length
