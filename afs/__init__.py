"""Every feasible solution of D ≈ C Sᵀ: the Area of Feasible Solutions and its bands."""

from afs.analysis import Analysis
from afs.dataset import Dataset
from afs.errors import AFSError
from afs.feasible.compute import compute
from afs.feasible.method import Method
from afs.io import read

__all__ = ["AFSError", "Analysis", "Dataset", "Method", "compute", "read"]
