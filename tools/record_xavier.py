"""Rebuild the recording of Xavier et al.'s long runs. It takes about ten minutes on two cores.

python tools/record_xavier.py
"""

import loky
from tqdm import tqdm

from workbench.papers import _xavier_recording as recording

if __name__ == "__main__":
    with loky.ProcessPoolExecutor() as pool:
        futures = {key: pool.submit(recording.perform, plan, seed) for key, seed, plan in recording.plans()}
        recording.write({key: future.result() for key, future in tqdm(futures.items(), unit="run")})
    print(f"{recording.PATH.name}: {recording.PATH.stat().st_size / 1e6:.1f} MB")
