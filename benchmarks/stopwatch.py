"""Runs Python with the arguments given, and prints its seconds and peak MB after its output.

A process of its own, because a child's peak memory starts from that of its parent.
"""

import os
import subprocess
import sys
import time

began = time.perf_counter()
usage = os.wait4(subprocess.Popen([sys.executable, *sys.argv[1:]]).pid, 0)[2]
print(f"\n{time.perf_counter() - began} {usage.ru_maxrss / (2**20 if sys.platform == 'darwin' else 2**10)}")
