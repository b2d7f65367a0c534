"""Cases for the arguments that many functions share: dtype, casting, where, initial, order, and options by position.

usage: python3 more_arguments.py [SEED] > more_arguments.jsonl
"""
import sys

import numpy as np

from cases import INF, NAN, ORACLES, Case, Data, arr, call, write

ORACLES[".reshape"] = np.ndarray.reshape
ORACLES[".flatten"] = np.ndarray.flatten
ORACLES[".sum"] = np.ndarray.sum


def dtypes(r):
    a, b = r("uint8", (2, 3), 100, 250), r("uint8", (3,), 100, 250)
    for name in "add subtract multiply maximum floor_divide remainder lcm bitwise_xor divmod".split():
        yield call(name, a, b, dtype="int32")
    yield from (call(name, a, dtype="int16") for name in "negative abs sign invert".split())
    yield from (call(name, a, dtype="float64") for name in "sqrt log sin reciprocal square".split())
    yield from (call(name, a, b, dtype="float64") for name in "divide hypot arctan2".split())
    yield call("add", a, 300, dtype="int32")
    yield call("left_shift", a, 4, dtype="uint32")
    yield call("power", a, 3, dtype="int64")
    yield call("add", r("int64", (3,), 100, 120), r("int64", (3,), 100, 120), dtype="int8")
    yield call("multiply", r("float64", (3,)), 0.1, dtype="float32")
    yield call("add", r("float32", (4,)), r("float32", (4,)), dtype="int32", casting="unsafe")
    yield call("add", r("bool", (4,)), r("bool", (4,)), dtype="int8")
    yield call("less", a, b, dtype="bool")
    yield call("ldexp", r("float32", (3,)), r("int32", (3,), 130, 200), dtype="float64")
    yield call("clip", a, -5, 200, dtype="int16")
    yield call("matmul", a, b, dtype="int32")
    yield call("vecdot", a, b, dtype="int32")
    yield call("concatenate", [a, a], 1, dtype="float32")
    yield call("vstack", [a, b], dtype="int64")


def masks(r):
    # The second row has no element that counts.
    mask, row = np.array([[True, False, True], [False] * 3]), np.array([True, False, True])
    for dtype in ["float32", "int32", "float16"]:
        x = r(dtype, (2, 3), 1, 5)
        yield from (call(name, x, 1, where=mask) for name in "sum prod mean var std any all".split())
        yield from (call(name, x, 1, where=mask, initial=2) for name in "sum prod max min nanmax".split())
        yield call("std", x, 1, where=row, ddof=1, keepdims=True)
    yield from (call(name, r("float32", (2, 3)), initial=1) for name in "sum prod max min".split())
    yield from (call(name, r(dtype, (2, 0)), 1, initial=1) for name in "sum max min nanmin".split() for dtype in ["float32", "int64", "uint8"])
    yield from (call(name, r("bool", (2, 3)), 0, where=mask, initial=False) for name in ["max", "min"])
    yield call("max", r("float32", (2, 3)), 0, initial=r("float32", ()))
    yield call("sum", r("float32", (2, 3)), where=False)
    x = arr([[1, NAN, INF, 3], [NAN, NAN, 2, NAN], [4, 6, NAN, -1]])
    some = np.array([True, True, False, True])
    yield from (call(name, x, 1, where=some) for name in "sum mean var nansum nanprod nanmean nanvar nanstd".split())
    yield from (call(name, x, 1, where=some, initial=2) for name in "max nansum nanprod nanmax nanmin".split())
    yield call("nanmax", x, 1, where=some, initial=arr(NAN))
    yield call("nanvar", x, 1, where=some, ddof=2)


def orders(r):
    x = r("int32", (2, 3, 4))
    yield from (call("reshape", x, [4, -1], order=order) for order in "CFA")
    yield call("ravel", x, "F")
    yield call(".flatten", x, "F")
    yield call(".reshape", x, 6, 4, order="F")


def positions(r):
    x, v = r("float64", (3, 4)), r("float64", (4,), 1, 3)
    a, b = arr([5, 1, 3, 1, 9, 7], "int32"), arr([7, 7, 2, 1, 5], "int32")
    yield call("std", x, 0, ddof=1)
    yield call(".sum", x, 1, keepdims=True)
    yield call("sum", r("float32", (2, 3)), 0, "float32", keepdims=True)
    yield call("cumsum", r("int8", (4,), 100, 120), 0, "int8")
    yield call("average", x, 1, v)
    yield call("quantile", x, 0.4, 1, method="lower")
    yield call("take", x, [5, -7], 1, mode="wrap")
    yield call("trace", r("float64", (2, 3, 4)), 1, 1, 2)
    yield call("diff", v, 1, 0, 0, 9)
    yield call("cov", x, None, False, True)
    yield call("trapezoid", x, None, 0.5, 0)
    yield call("isclose", v, v + 0.25, 0, 0.5)
    yield call("linalg.norm", x, 1, 1, True)
    yield call("searchsorted", a, b, "right", np.argsort(a, stable=True))
    yield call("bincount", a, r("float64", (6,)), 12)
    yield call("interp", x, np.arange(4.0), v, -9, 9)
    yield call("unique", a, False, False, True)
    yield call("isin", a, b, False, True)
    yield call("intersect1d", a, b, return_indices=True)
    yield call("intersect1d", a.reshape(2, 3), b, False, True)
    yield call("setdiff1d", arr([9, 1, 3], "int32"), arr([1], "int32"), True)
    yield call("nan_to_num", arr([NAN, INF, 1]), True, 5, 6)


def generate(seed):
    r = Data(seed)
    for family in (dtypes, masks, orders, positions):
        for expr in family(r):
            yield Case(expr, 18 if expr.name in ("bitwise_xor", "invert") else 11)
    yield Case(call("real", call("fft.fft", r("float64", (3, 2)), 4, 0, "ortho")), 17)


if __name__ == "__main__":
    write(generate(int(sys.argv[1]) if len(sys.argv) > 1 else 1))
