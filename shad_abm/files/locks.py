"""The lock by which only one command at a time writes in a folder."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from shad_abm.common.errors import InputError

LOCK = ".shad-abm-lock"
MARKER = ".shad-abm-in-use"  # It stands in for the lock on a disk that has none.
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)


class InUse(InputError):
    """Another command holds the folder."""


@contextmanager
def locked(folder: Path, wait_s: float) -> Iterator[None]:
    """Hold a folder. The system frees the lock when its holder dies, however that happens."""
    lock: filelock.BaseFileLock = filelock.FileLock(folder / LOCK, fallback_to_soft=False)
    remedy = "Wait for it to end, or choose another folder."
    try:
        try:
            lock.acquire(wait_s)
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            # Some network disks have no locks. A marker names the process that made it, and
            # filelock clears it if that has died, which it can tell only on the same computer.
            (folder / LOCK).unlink(missing_ok=True)
            remedy += f" If none is running on any computer, delete {folder / MARKER}."
            lock = filelock.SoftFileLock(folder / MARKER)
            lock.acquire(wait_s)
    except filelock.Timeout:
        raise InUse(f"{folder}: this folder is in use by another command.", remedy=remedy) from None
    try:
        yield
    finally:
        # The file goes while it is still held: filelock tries again if it has won a deleted one.
        # Windows refuses this, and there filelock deletes the file itself.
        with suppress(OSError):
            (folder / LOCK).unlink(missing_ok=True)
        with suppress(OSError):
            lock.release()
