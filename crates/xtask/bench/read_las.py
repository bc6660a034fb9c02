"""Reads a LAS file with lasio, and prints its rows, the CPU seconds of that alone, and the peak in megabytes."""

import resource
import sys
import time

import lasio  # type: ignore[import-untyped]

before = time.process_time()
rows = len(lasio.read(sys.argv[1]).index)
print(rows, time.process_time() - before, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6)
