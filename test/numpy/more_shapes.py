"""Further cases for indexing, shapes and creation.

usage: python3 more_shapes.py [SEED [ROUNDS]] > more_shapes.jsonl
"""
import sys

import numpy as np
from cases import ORACLES, STATIC, Case, Data, arr, call, index, write


def updated(x, items, value, mode="set"):
    x = x.copy()
    if mode == "set":
        x[index(items)] = value
    else:
        {"add": np.add, "mul": np.multiply, "min": np.minimum, "max": np.maximum}[mode].at(x, index(items), value)
    return x


def put_along_axis(x, indices, values, axis):
    x = x.copy()
    np.put_along_axis(x, indices, values, axis)
    return x


ORACLES.update({
    ".with": updated,
    "put_along_axis": put_along_axis,
    "scatter_add": lambda x, i, v, axis=0: updated(x, [":"] * axis + [i], v, "add"),
    "one_hot": lambda i, depth, axis=-1: np.moveaxis(i[..., None] == np.arange(depth), -1, axis).astype("float32"),
    "atleast1d": np.atleast_1d,
    "atleast2d": np.atleast_2d,
    "atleast3d": np.atleast_3d,
})


def random_index(r, shape):
    """An index of any kinds of item. Some are invalid, and the caller leaves those out."""
    items, axis, picked = [], 0, r.pick([(2,), (2,), (2, 1), (0,)])
    while axis < len(shape) and (not items or r.rng.random() < 0.8):
        size, kind = shape[axis], r.rng.integers(10)
        if kind < 3:
            start, stop = (r.pick(["", "", "0", "1", "2", "-1", "-2", "-3", "9", "-9"]) for _ in range(2))
            items.append(f"{start}:{stop}:{r.pick(['', '', '', '2', '-1', '-2'])}")
        elif kind == 3:
            items.append(r.pick([0, -1, r("int64", (), -1, 0)]))
        elif kind < 6:
            items.append(r("int64", r.pick([picked, picked[-1:]]), -size, max(size - 1, -size)))
        elif kind == 6:
            items.append(r("bool", shape[axis:axis + r.pick([1, 1, 2])]))
            axis += items[-1].ndim - 1
        else:
            items.append(r.pick([None, None, "...", "...", ":", ":", r("bool", ())]))
            axis -= not isinstance(items[-1], str) or items[-1] != ":"
        axis += 1
    return items


def indexing(r):
    made = 0
    while made < 40:
        x = r(r.pick(["float32", "int32", "float64", "uint8"]), tuple(r.pick([1, 2, 2, 3, 3, 3, 3, 0]) for _ in range(r.rng.integers(1, 4))))
        items = random_index(r, x.shape)
        try:
            shape = x[index(items)].shape
        except IndexError:
            continue
        # NumPy does not check the range of indices that select nothing.
        if any(isinstance(i, np.ndarray) and i.dtype != bool and i.size for i in items) and 0 in x.shape:
            continue
        made += 1
        value = r(x.dtype.name, tuple(r.pick([d, d, 1]) for d in shape[r.rng.integers(len(shape) + 1):]))
        if len(items) == 1 and isinstance(items[0], np.ndarray) and items[0].dtype == bool and items[0].ndim == 0:
            value = r(x.dtype.name, ())
        yield Case(call(".slice", x, *items))
        yield Case(call(".with", x, items, value))
        if made % 3 == 0:
            yield Case(call(".with", x, items, value, mode=r.pick(["add", "mul", "min", "max"])), 18)
    m, i = r("float32", (3, 4)), r("int64", (3, 2), -4, 3)
    yield from map(Case, [
        call("take", m, r("int64", (4,), -9, 9), axis=1, mode="wrap"), call("take", m, r("int64", (4,), -20, 20), mode="clip"),
        call("take_along_axis", m, r("int64", (1, 2), -4, 3), axis=1), call("take_along_axis", m[:1], i, axis=-1),
        call("take_along_axis", m, i[0], axis=None), call("put_along_axis", m, i, r("float32", (2,)), axis=1),
        call("put_along_axis", m, i[:1], 7, axis=1), call("compress", r("bool", (2,)), m, axis=0), call("extract", r("int32", (3, 4), 0, 1), m),
        call("one_hot", i, 3), call("one_hot", i, r("int64", (), 0, 4), axis=0),
    ])
    yield Case(call("scatter_add", m, i, r("float32", (3, 3, 2)), axis=1), 16)


def shapes(r):
    def n(low, high):
        return int(r.rng.integers(low, high + 1))

    for dtype in ["float32", "int16"]:
        x, m, v = r(dtype, (2, 3, 2)), r(dtype, (n(0, 3), n(0, 3))), r(dtype, (n(0, 4),))
        yield from (Case(c) for c in [
            call("moveaxis", x, [0, 1], [-1, 0]), call("permute_dims", x, [2, 0, 1]), call("dstack", [v, v]), call("append", m, v),
            call("append", m, m, axis=1), call("atleast3d", v), call("atleast2d", r(dtype, ()), m), call("broadcast_arrays", r(dtype, (2, 1)), v, r("bool", ())),
            call("array_split", v, n(1, 5)), call("split", v, [n(-5, 5), n(-5, 5)]), call("hsplit", x, 3), call("vsplit", x, [1]), call("dsplit", x, 2),
            call("fliplr", m), call("flipud", m), call("roll", m, [n(-5, 5), n(-5, 5)], axis=[0, 1]), call("roll", m, r("int64", (), -9, 9)),
            call("rot90", x, k=n(-4, 4), axes=[2, 1]), call("tile", m, [n(0, 2), n(0, 2), n(0, 2)]), call("tile", r(dtype, ()), 2),
            call("repeat", m, r("int64", (), 0, 3), axis=1), call("repeat", v, r("int64", v.shape, 0, 2)), call("repeat", v, [2]),
            call("tril", v, k=n(-2, 2)), call("triu", m, k=n(-4, 4)), call("diag", v, k=n(-2, 2)), call("diag", m, k=n(-4, 4)), call("diagflat", m),
            call("diagonal", x, offset=n(-2, 2), axis1=2, axis2=1), call("meshgrid", v, r(dtype, (2,)), r(dtype, (1,))), call("meshgrid", v, v, sparse=True),
            call("sliding_window_view", x, [1, 2, 2]), call("sliding_window_view", x, [2, n(0, 2)], axis=[1, 1]), call("full_like", x, r(dtype, (2,))),
            call("pad", m, [[n(0, 2), 1], [0, n(0, 2)]], constant_values=[[1, 2], [3, 4]]),
        ])
        for mode in ["edge", "reflect", "symmetric", "wrap", "linear_ramp", "maximum", "minimum", "mean", "median"]:
            yield Case(call("pad", r(dtype, (n(1, 2), n(1, 3))), [[n(0, 1), n(0, 1)], [n(0, 7), n(0, 7)]], mode=mode))
        for mode in ["reflect", "symmetric"]:
            yield Case(call("pad", r(dtype, (n(1, 2), n(1, 4))), [[1, 0], [n(0, 9), n(0, 9)]], mode=mode, reflect_type="odd"))
        yield Case(call("pad", r(dtype, (4,)), [2, 3], mode="linear_ramp", end_values=[5, -3]))
        yield Case(call("pad", r(dtype, (4,)), 1, mode="mean", stat_length=[2, 9]))
        yield Case(call("pad", r(dtype, (3,)), r("int64", (2,), 0, 7), mode="reflect"), fixed=STATIC)
    yield from map(Case, [
        call("arange", -3, 3, 0.5, dtype="int32"), call("arange", 0.5, 5, 1.5, dtype="int64"), call("arange", 1, 1.3, 0.1), call("arange", r("float64", ()), 5, 0.7),
        call("linspace", r("float32", (2,)), 3, n(0, 4), axis=-1), call("linspace", 2, 3, 1), call("linspace", -5, 5, 4, dtype="int32"),
        call("linspace", 0, 1, r("int64", (), 0, 5)), call("linspace", r("float32", ()), 1, num=4, endpoint=False, retstep=True),
        call("logspace", r("float64", ()), 2, 4, base=2), call("geomspace", 1, 1000, 4), call("geomspace", r("float64", (), -4, -1), -256, 5, endpoint=False),
        call("tri", 3, 4, -1), call("tri", r("int64", (), 0, 3), dtype="bool"), call("identity", 2, dtype="uint8"), call("eye", r("int64", (), 0, 3), 3, k=n(-2, 2)),
    ])
    yield Case(call("tril", arr([["a", "b"], ["c", "d"]], "U")))
    yield Case(call("pad", arr(["a", "b"], "U"), 3, mode="wrap"))


if __name__ == "__main__":
    seed, rounds = (int(sys.argv[i]) if len(sys.argv) > i else 1 for i in (1, 2))
    data = Data(seed)
    write(case for _ in range(rounds) for family in (indexing, shapes) for case in family(data))
