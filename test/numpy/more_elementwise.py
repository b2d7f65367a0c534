"""Elementwise and complex cases that cases.py lacks.

usage: python3 more_elementwise.py > more_elementwise.jsonl
"""
import numpy as np

from cases import FLOATS, INF, INTS, NAN, ORACLES, Case, Data, arr, call, write


def join(re, im):
    z = np.empty(np.broadcast(re, im).shape, np.result_type(re, im, np.complex64))
    z.real, z.imag = re, im
    return z


ORACLES["complex"] = join
ORACLES["view_as_real"] = lambda z: np.stack([z.real, z.imag], -1)


def aliases(r):
    for name in "arcsinh arccosh arctanh rint fix fabs radians degrees isposinf isneginf modf angle isreal iscomplex conjugate imag".split():
        yield Case(call(name, arr([NAN, INF, -INF, 0, 0.5, -2.5, 1.25])))
    for name in "arctan2 true_divide mod divmod logaddexp2".split():
        yield Case(call(name, arr([7.5, -3, 0, 200]), arr([[2], [-0.5]])))
    for name in "left_shift right_shift".split():
        for dtype in ["int8", "uint32", "int64"]:
            yield Case(call(name, arr([[-77], [5]], "int64").astype(dtype), arr([0, 7, 8, 32, 63, 64, -1], "int64").astype(dtype)), 18)
    yield Case(call("invert", r("int16")), 18)
    yield Case(call("float_power", r("int32", (3,), 1, 9), arr([-2, 0.5, 40], "float64")))


def extremes(r):
    for dtype in FLOATS[:2]:
        info = np.finfo(dtype)
        ends = arr([info.max / 2, info.tiny, -info.max / 3, 3e-30, 1e25], dtype)
        for name in ["hypot", "atan2", "logaddexp"]:
            yield Case(call(name, ends, ends[[2, 1, 0, 3, 3]]), relative=True)
        for name in ["cbrt", "log2", "log10", "log1p", "expm1", "frexp"]:
            yield Case(call(name, ends), relative=True)
        yield Case(call("logit", arr([0.5 + 2**-22, 0.5 - 2**-22, 1e-30, 1 - 2**-20, 0, 1, 2, -1], dtype)), relative=True)
        yield Case(call("frexp", arr([0, INF, NAN, 1, -0.5, 3, info.smallest_subnormal, info.max, 1 - info.epsneg], dtype)), relative=True)
        yield Case(call("ldexp", arr([[1.5], [info.tiny], [-info.max]], dtype), arr([3, -120, 200, -1100, 2000, 9999], "int32")), relative=True)
    yield Case(call("spacing", arr([1, -1, 1e10, 3e-5, INF], "float64")), relative=True)
    yield Case(call("divmod", arr([1, -1, 0.3, 1e17], "float64"), arr([[0.1], [-0.1]], "float64")))


def integers(r):
    for dtype in INTS:
        info = np.iinfo(dtype)
        ends = arr([info.min, info.max, info.max - 6, 0, 1, 100], dtype)
        yield Case(call("bitwise_count", ends), 18)
        yield Case(call("divmod", ends, 7))
        yield from (Case(call(name, ends, arr([[0], [84]], dtype))) for name in ["gcd", "lcm"])
        yield Case(call("fmod", ends, ends[::-1].copy()))
        yield Case(call("round", arr([5, 15, 25, 26, 114, 0], dtype), decimals=-1))
    yield Case(call("round", arr([-150, -250, -251, 149], "int32"), decimals=-2))
    yield Case(call("gcd", arr([7540113804746346429, -12], "int64"), arr([4660046610375530309, 18], "int64")))
    yield Case(call("gcd", r("int32", (0, 2)), 6))
    yield Case(call("reciprocal", arr([1, -1, 2, -7], "int32")))
    yield Case(call("signbit", arr([-1, 0, 1], "int8")))
    yield Case(call("clip", arr([0, 9, 255], "uint8"), -5, 300))
    yield Case(call("clip", arr([0, 9, 255], "uint8"), min=1.5))
    yield Case(call("clip", r("float32", (5,)), 2, 1))
    yield Case(call("isclose", arr([2**24 + 1, 5], "int32"), arr([2**24, 5], "int32"), rtol=0))
    yield Case(call("isclose", arr([NAN, 1, 1, INF]), arr([NAN, 1.05, 1.5, INF]), atol=0.1, equal_nan=True))
    for name in "floor_divide remainder pow fmax bitwise_left_shift".split():
        yield Case(call(name, arr([[True], [False]], "bool"), arr([True, False], "bool")), 18)


def complex_numbers(r):
    # Both sides of each branch cut, each quadrant, and values whose squares overflow.
    re = [-2, -2, 2, 2, 0.0, -0.0, 0.5, -0.75, 1e-7, 30, 0]
    im = [0.0, -0.0, 0.0, -0.0, 2, 2, -1.25, 0.5, -3e-8, 2, 0]
    functions = "exp exp2 log log2 log10 sqrt sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh sign square negative conj".split()
    for dtype in FLOATS[:2]:
        z = call("complex", arr(re, dtype), arr(im, dtype))
        w = call("complex", r(dtype, (2, 1), 1, 2), r(dtype, (), -1, 1))
        odd = call("complex", arr([INF, NAN, -INF, 1, 1e30], dtype), arr([1, 0, NAN, INF, -1e30], dtype))
        results = [call(name, z) for name in functions + ["expm1", "log1p", "rint"]]
        results += [call(name, z, w) for name in ["multiply", "divide", "pow", "subtract"]]
        results += [call("pow", z, 3), call("pow", w, -2), call("pow", z, 0), call("pow", z, 0.5), call("reciprocal", w)]
        results += [call("multiply", 2, z), call("add", z, r(dtype, ())), call("divide", 3, w), call("round", z, decimals=1)]
        results += [call(name, odd) for name in ["sqrt", "log", "acos", "atanh", "nan_to_num"]]
        yield from (Case(call("view_as_real", result)) for result in results)
        for name in ["abs", "angle", "isnan", "isinf", "isfinite", "logical_not", "iscomplex"]:
            yield Case(call(name, odd))
        yield Case(call("angle", z, deg=True))
        yield Case(call("not_equal", z, call("conj", z)))


if __name__ == "__main__":
    r = Data(1)
    write(case for family in (aliases, extremes, integers, complex_numbers) for case in family(r))
