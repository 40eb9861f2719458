"""Rebuild the recording of Xavier et al.'s long runs. It takes about ten minutes on two cores.

python tools/record_xavier.py
"""

from workbench.papers import _xavier_recording as recording

if __name__ == "__main__":
    recording.recompute().save()
    print(f"{recording.PATH.name}: {recording.PATH.stat().st_size / 1e6:.1f} MB")
