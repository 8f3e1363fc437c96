"""Says what the baseline runs on."""
from importlib.metadata import version

import numpy  # noqa: F401 (loads the BLAS that threadpoolctl reports)
from threadpoolctl import threadpool_info

PACKAGES = {"NumPy": "numpy", "scikit-learn": "scikit-learn", "pandas": "pandas", "PyTorch": "torch"}
blas = [f"{lib['internal_api']} {lib['version']} ({lib.get('architecture')})" for lib in threadpool_info()]
print(", ".join([f"{name} {version(package)}" for name, package in PACKAGES.items()] + (blas or ["reference BLAS"])))
