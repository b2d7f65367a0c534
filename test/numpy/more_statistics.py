"""Cases for the reductions, statistics, sorting, products and linear algebra that cases.py leaves out.

usage: python3 more_statistics.py [SEED] > more_statistics.jsonl
"""
import sys

import numpy as np

from cases import INF, NAN, ORACLES, Case, Data, arr, call, write

ORACLES["topk"] = lambda x, k, axis=-1, largest=True: (
    np.take_along_axis(x, i := np.take(np.argsort(-x if largest else x, axis, stable=True), range(k), axis), axis), i)
ORACLES["unique_all"] = lambda x: np.unique(x, return_index=True, return_inverse=True, return_counts=True)


def reductions(r):
    for dtype in ["float64", "float16"]:
        x = r.with_nan(dtype, (3, 4))
        yield from (call(name, x, axis=1) for name in "nanprod nancumsum nancumprod nanargmax nanargmin".split())
    yield from (call(name, r("int16", (2, 3))) for name in "nansum nanmean nanmax nanstd nanmedian nanargmin".split())
    yield call("nanargmax", arr([NAN, 1, INF, INF]))
    yield call("nanvar", arr([[NAN, 2], [1, 3]]), axis=1, ddof=1)
    yield call("sum", r("int8", (40,), 100, 120), dtype="int8")
    yield call("mean", r("float32", (4,)), dtype="float64")
    yield call("std", r("float64", (2, 3)), axis=1, correction=1)
    yield call("cumulative_sum", r("int32", (2, 3)), axis=1, include_initial=True)
    yield call("cumulative_prod", r("float32", (3,)), include_initial=True)
    yield from (call(name, r("float32", ())) for name in "sum mean max argmax std median all cumsum logsumexp".split())
    yield call("sum", r("float32", (2, 3)), axis=[])
    yield call("argmax", r("float32", (2, 3)), keepdims=True)
    yield call("softmax", r("float32", (2, 3, 2)), axis=[0, 2])
    yield call("log_softmax", r("float64", (2, 3)), axis=None)
    x = r("float32", (2, 3))
    yield from (call("array_equal", x, y) for y in [x.copy(), x + 1, x[:, :2].copy(), x[0].copy()])
    yield call("array_equal", arr([NAN, 1]), arr([NAN, 1]), equal_nan=True)
    yield call("allclose", x, x + np.float32(1e-3), atol=1e-2)


def statistics(r):
    for method in ["linear", "lower", "higher", "nearest", "midpoint"]:
        yield call("quantile", r("float64", (2, 6)), [0.1, 0.5, 0.7], axis=1, method=method, keepdims=True)
        yield call("nanpercentile", r.with_nan("float32", (3, 5)), [30, 100], axis=1, method=method)
    yield call("quantile", r("int32", (5,)), 0.3, method="lower")
    yield call("quantile", r("float64", (2, 3, 2)), r("float64", (2, 2), 0, 1), axis=[0, 2])
    yield call("median", arr([INF, INF, 1, INF]))
    yield call("average", r("float32", (2, 3)), weights=r("float32", (2, 3), 1, 3))
    yield call("average", r("int32", (2, 3, 4)), axis=[2, 0], weights=r("float32", (4, 2), 1, 3), keepdims=True)
    yield call("cov", r("float64", (5,)))
    yield call("cov", r("float64", (5,)), r("float64", (5,)), bias=True)
    yield call("cov", r("float64", (2, 5)), fweights=r("int64", (5,), 1, 3), aweights=r("float64", (5,), 1, 2))
    yield call("corrcoef", r("int32", (7,), -9, 9), r("int32", (7,), -9, 9))
    yield call("histogram", r("float64", (3, 5)), bins=4)
    yield call("histogram", r("uint8", (9,), 0, 255), bins=2, range=[0, 256])
    yield call("histogram", arr([2, 2]), bins=2)
    yield call("histogram", arr([]), bins=2)
    yield call("histogram", arr([NAN, 0, 1, 3, 4, -1]), arr([0, 1, 3]), weights=arr([1, 2, 3, 4, 5, 6]))
    yield call("histogram", r("float64", (9,)), arr([-4, 0, 1, 4], "float64"), density=True)
    yield call("bincount", arr([], "int64"), minlength=2)
    yield call("interp", arr([NAN, -9, 0, 0.5, 1, 9]), arr([0, 1]), arr([2, 4]), left=-1, right=7)
    yield call("interp", arr([-1, 0, 1]), arr([0]), arr([5]))
    yield call("interp", arr([0.5, 1, 1.5, 2.5]), arr([0, 1, 2, 3]), arr([1, INF, INF, 2]))
    yield call("interp", r("float64", (5,), -9, 9), arr([3, 0.5, 1], "float64"), r("float64", (3,)), period=4)
    places = np.cumsum(r("float64", (5,), 0.5, 2))
    for edge_order in (1, 2):
        yield call("gradient", r("float64", (5, 2)), places, axis=0, edge_order=edge_order)
        yield call("gradient", r("int32", (3, 4)), 0.5, edge_order=edge_order)
    yield call("trapezoid", r("float64", (5, 2)), places, axis=0)
    yield call("trapezoid", r("float32", (2, 3)), r("float32", (2, 3)))
    yield call("diff", r("bool", (5,)))
    yield call("diff", r("uint8", (2, 3)), prepend=r("uint8", ()), append=r("uint8", (2, 2)))
    yield call("diff", r("float32", (2,)), n=3)
    yield call("polyval", r("int64", (3,)), r("int64", (2, 2)))
    for name in ["convolve", "correlate"]:
        for mode in ["full", "same", "valid"]:
            yield from (call(name, r(dtype, (n,)), r(dtype, (m,)), mode=mode) for dtype, n, m in [("float32", 2, 5), ("int32", 5, 4)])


def sorting(r):
    yield call("sort", r("bool", (5,)))
    yield call("sort", r("float32", (2, 3)), axis=None)
    yield call("topk", r("float32", (2, 6), 0, 0.25), 3)
    yield call("topk", r("int32", (4, 2)), 2, axis=0, largest=False)
    yield call("lexsort", [r("int32", (8,), 0, 2), r("float32", (8,), 0, 0.1)])
    for side in ["left", "right"]:
        yield call("searchsorted", arr([-INF, 1, 1, 2, INF, NAN, NAN]), arr([NAN, 1, INF, -INF, 0, 3]), side=side)
        yield call("searchsorted", arr([]), arr([1, 2]), side=side)
        yield call("searchsorted", arr([1]), r("float32", ()), side=side)
        yield call("digitize", r("int32", (6,)), arr([2, 0, 0, -1], "int32"), right=side == "right")
    table = r("float32", (5,))
    yield call("searchsorted", table, r("float32", (3,)), sorter=np.argsort(table))
    yield call("flatnonzero", r("bool", (2, 3)))
    yield call("argwhere", arr(1))
    yield call("nonzero", arr([0, NAN, -0.0, 2]))
    yield from (call("unique_all", x) for x in [r("uint8", (2, 4), 0, 3), arr([NAN, 1, NAN, 0, 1]), r("bool", (4,)), arr([])])
    yield call("unique", r("int32", (6, 2), 0, 1), axis=0, return_counts=True)
    yield call("isin", arr([NAN, 1, 0.1]), np.append(r("float32", (40,)), arr([NAN, 1])))
    yield call("isin", r("int64", (2, 2)), arr([], "int64"), invert=True)
    yield from (call(name, r("int32", (2, 3)), r("int32", (5,))) for name in "union1d intersect1d setdiff1d setxor1d".split())


def products(r):
    shapes = [
        ("ij->", [(2, 3)]), ("ji", [(2, 3)]), ("iij->ji", [(2, 2, 3)]), ("ij,ij->i", [(2, 3), (2, 3)]), ("ij,ij", [(2, 3), (2, 3)]),
        ("ab,cd,bc->da", [(2, 3), (4, 2), (3, 4)]), ("...ij,...jk->...ik", [(2, 1, 2, 3), (4, 3, 2)]), ("i...,i->...", [(2, 3, 2), (2,)]),
        ("ij,jk->k", [(2, 1), (3, 2)]), ("ijk,ljk->il", [(0, 2, 3), (2, 2, 3)]), (",i->i", [(), (2,)]), ("bi,bj->bij", [(2, 3), (2, 2)]),
    ]
    yield from (call("einsum", equation, *[r(r.pick(["float32", "int8"]), s) for s in operands]) for equation, operands in shapes)
    yield call("einsum", "ij,j->", r("bool", (2, 3)), r("bool", (3,)))
    yield call("tensordot", r("float32", (2,)), r("float32", (3, 2)), axes=0)
    yield call("tensordot", r("uint8", (2, 3)), r("uint8", (3,)), axes=1)
    yield call("vecdot", r("float32", (3, 2)), r("float32", (3, 1)), axis=0)
    yield call("vdot", r("int32", (2, 2)), r("int32", (4,)))
    yield call("matvec", r("float32", (2, 3, 4)), r("float32", (4,)))
    yield call("vecmat", r("float32", (2, 3)), r("float32", (3, 4)))
    yield call("kron", r("float32", (2,)), r("float32", (2, 3)))
    yield call("cross", r("float32", (3, 2)), r("float32", (3, 2)), axis=0)
    yield call("trace", r("int8", (2, 3, 4)), offset=1, axis1=1, axis2=2)
    yield from (call(name, r("float32", (2, 3, 3)), offset=-1) for name in ["linalg.trace", "linalg.diagonal"])


def linear_algebra(r):
    x = r("float64", (2, 3, 4))
    yield from (call("linalg.vector_norm", x, axis=[0, 2], ord=p) for p in (0, 1, 2, 0.5))
    yield from (call("linalg.matrix_norm", x, ord=p, keepdims=p == 1) for p in ("fro", 1, -1))
    yield call("linalg.norm", x, ord=1, axis=[2, 0])
    for n in (1, 3, 8):
        a = r("float64", (2, n, n), -1, 1)[:, ::-1] + 9 * np.eye(n)[::-1]
        yield from (call(f"linalg.{name}", a) for name in ["det", "slogdet", "inv"])
        yield call("linalg.solve", a, r("float64", (n,)))
        yield call("linalg.solve", a[0].copy(), r("float64", (3, n, 1)))
        yield call("linalg.cholesky", np.triu(a @ a.mT), upper=True)
    yield from (call("linalg.matrix_power", arr([[2, 1], [1, 1]]), n) for n in (0, 1, 6, -2))
    yield from (call(name, arr([[1, 2, 3], [2, 4, 6], [0, 0, 0]])) for name in ["linalg.det", "linalg.slogdet"])


def generate(seed):
    r = Data(seed)
    for family in (reductions, statistics, sorting, products, linear_algebra):
        yield from map(Case, family(r))
    for part in ["real", "imag"]:
        z = lambda *shape: call("fft.fft", r("float64", shape))
        calls = [call("prod", z(2, 3), axis=1), call("cumprod", z(3)), call("var", z(4)), call("vecdot", z(3), z(3)), call("cov", z(2, 4)),
                 call("linalg.det", z(3, 3)), call("linalg.inv", z(2, 2)), call("linalg.norm", z(3)), call("correlate", z(4), z(2))]
        yield from (Case(call(part, c), 17) for c in calls)


if __name__ == "__main__":
    write(generate(int(sys.argv[1]) if len(sys.argv) > 1 else 1))
