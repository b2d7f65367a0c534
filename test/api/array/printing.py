"""Record how NumPy prints arrays. usage: python3 printing.py > printing.jsonl"""
import json

import numpy as np

rng = np.random.default_rng(0)
nan, inf = np.nan, np.inf
arrays = [
    np.array(values, dtype)
    for dtype in ["float32", "float64"]
    for values in [
        [[1, 2], [3, 4]], [0.1, 0.25, -3], [1 / 3, 2 / 3], [1e-5, 1], [1e10, 1.5], [1, 1001.5], [0.0001, 0.001], [nan, 1.5, -inf],
        [nan, inf], [0, -0.0], [123456.789, 99999], [1234567, 7654321], [1e-30, 1 / 3, 1e30], [0.999999999, 0.5], np.arange(30) / 7,
    ]
]
arrays += [(rng.normal(size=(2, 3)) * 10.0 ** rng.integers(-6, 9)).astype(t) for t in ["float32", "float64"] for _ in range(10)]
arrays += [
    np.array([1.5, -2, 0.1], "float16"), np.array([1e300, 1e-5]), np.arange(-3, 9).reshape(2, 2, 3), np.arange(40, dtype="uint8"),
    np.array([True, False]), np.array([True]), np.array(["a", "été", ""]), np.array([1 + 2j, -0.5 - 1.25j], "complex64"),
    np.arange(1001, dtype="int16") % 7, (np.arange(1024, dtype="int16") % 9).reshape(32, 32),
]

for a in arrays:
    flat = a.ravel().view(a.real.dtype) if a.dtype.kind == "c" else a.ravel()
    data = [repr(float(v)).replace("inf", "Infinity") if flat.dtype.kind == "f" else v.item() for v in flat]
    dtype = "string" if a.dtype.kind == "U" else a.dtype.name
    inner = np.array2string(a, separator=", ", prefix="array(", suffix=")")
    print(json.dumps({"dtype": dtype, "shape": a.shape, "data": data, "str": str(a), "repr": inner}, separators=(",", ":")))
