"""Run the tests, and nbval's kernels, with the settings that make the build quicker."""

import gc
import os

from execution import KEEP_FREED_MEMORY

gc.set_threshold(50_000)
os.environ.update(KEEP_FREED_MEMORY | os.environ)  # for the workers and kernels that start later
