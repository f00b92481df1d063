"""Read the output of crkfr. Importing this package does not load matplotlib."""

from .reader import ReadError, Snapshot, read_history, snapshot_paths

__all__ = ["ReadError", "Snapshot", "read_history", "snapshot_paths"]
