"""A real daemon for tests and benchmarks, and a client that holds it to its API description."""

from .client import Api, attached, bulk_body
from .daemon import RELEASE, ROOT, SANITIZED, Daemon, eventually
from .examples import BICRYSTAL, STRAIN, reference, shared_file, voronoi

__all__ = [
    "BICRYSTAL",
    "RELEASE",
    "ROOT",
    "SANITIZED",
    "STRAIN",
    "Api",
    "Daemon",
    "attached",
    "bulk_body",
    "eventually",
    "reference",
    "shared_file",
    "voronoi",
]
