"""What tells this build of netsift from any other, even from one of the same version."""

import functools
import hashlib
from pathlib import Path

from netsift import __version__, _core


@functools.cache
def build_id() -> str:
    """Return the version with a digest of the C++ and Python sources, as in 0.2.0+1a2b3c4d5e6f.

    It is the same wherever the same sources were compiled.
    """
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(_core.SOURCE_DIGEST.encode())
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(name.encode() + (package / name).read_bytes().replace(b"\r", b""))
    return f"{__version__}+{digest.hexdigest()[:12]}"
