"""One MPyC party of the spectral workload: 28 x 66 complex features of 8 bits, at 65 rotations.

Both prints are shared before the clock starts. Prints the mean cost of a comparison as JSON.
"""

import asyncio
import functools
import json
import time

import numpy as np
from mpyc.runtime import mpc

ROWS, COLUMNS, REPEATS = 28, 66, 10
SHIFTS, ANGLES, WEIGHT = np.arange(-32, 33), 256, 256
THRESHOLD = 1 << 27

# As in veilprint, a correlation has 30 bits. A difference of two takes one more.
secint = mpc.SecInt(31)

phases = 2 * np.pi * np.outer(SHIFTS, np.arange(COLUMNS)) / ANGLES
weights = np.rint(WEIGHT * np.stack([np.cos(phases), np.sin(phases)], axis=2))
weights = weights.astype(int).reshape(len(SHIFTS), -1)


def correlations(reference, probe):
    """For secure and plain arrays alike. A row is a frequency's real, then imaginary parts."""
    turned = np.concatenate((probe[:, ROWS:], -probe[:, :ROWS]), axis=1)
    products = reference.reshape(COLUMNS, 1, -1) @ np.stack((probe, turned), axis=2)
    return products.reshape(-1) @ weights.T


async def compare(reference, probe):
    best, score = mpc.np_argmax(correlations(reference, probe), arg_only=False)
    return await mpc.output([score >= THRESHOLD, score, best])


def sent():
    return sum(peer.protocol.nbytes_sent for peer in mpc.parties if peer.pid != mpc.pid)


async def main():
    # MPyC would listen on every interface.
    loop = asyncio.get_running_loop()
    loop.create_server = functools.partial(loop.create_server, host="127.0.0.1")
    await mpc.start()

    plain = np.random.default_rng(1).normal(0, 127 / 6, (2, COLUMNS, 2 * ROWS)).astype(int)
    scores = correlations(*plain)
    expected = [scores.max() >= THRESHOLD, scores.max(), scores.argmax()]
    shared = [mpc.input(secint.array(features), senders=0) for features in plain]
    await compare(*shared)

    cpu, wall, before = time.process_time(), time.perf_counter(), sent()
    for _ in range(REPEATS):
        if await compare(*shared) != expected:
            raise SystemExit("MPyC gave a wrong result")
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    totals = {"cpu": 1000 * cpu, "ms": 1000 * wall, "bytes": sent() - before}
    print(json.dumps({name: total / REPEATS for name, total in totals.items()}))
    await mpc.shutdown()


mpc.run(main())
