"""What `process:ENGINE` runs."""

import base64
import pickle
import sys

from ..model.formats import load
from .contract import Unsupported
from .registry import solve

if __name__ == "__main__":
    engine, file, ask, order, cutoff = sys.argv[1:]
    try:
        answer = solve(
            load(file), engine, ask=ask, order=int(order) if order else None, cutoff=float(cutoff)
        )
        print("\n" + base64.b64encode(pickle.dumps(answer)).decode())
    except Unsupported as reason:
        print(f"\nunsupported: {reason}")
