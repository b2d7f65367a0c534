"""Fourier transform and window cases that cases.py lacks.

usage: python3 more_fft.py > more_fft.jsonl
"""
import more_elementwise  # noqa: F401 (it adds the oracles for complex arrays)
from cases import FLOATS, Case, Data, call, write

REAL_RESULT = ["irfft", "hfft", "irfftn", "irfft2"]
REAL_INPUT = ["rfft", "ihfft", "rfftn", "rfft2"]


def transforms(r):
    def case(name, shape, real=False, **options):
        dtype = r.pick(FLOATS[:2])
        x = r(dtype, shape, -1, 1)
        result = call(f"fft.{name}", x if real or name in REAL_INPUT else call("complex", x, r(dtype, shape, -1, 1)), **options)
        return Case(result if name in REAL_RESULT else call("view_as_real", result), 17)

    for name in "fft ifft rfft irfft hfft ihfft".split():
        yield case(name, (5,))
        yield case(name, (6,), real=True, norm="forward")
        yield case(name, (0, 4))
        for n, norm in [(1, "backward"), (4, "ortho"), (7, "forward"), (12, "backward")]:
            yield case(name, (5, 2), n=n, axis=0, norm=norm)
    for name in "fftn ifftn rfftn irfftn fft2 ifft2 rfft2 irfft2".split():
        yield case(name, (2, 3, 3))
        yield case(name, (3, 4), real=True, norm="ortho")
        yield case(name, (3, 2, 2), s=[3, 5], axes=[2, 0], norm="forward")
        yield case(name, (3, 4), s=[2, -1], axes=[0, 1])
    yield case("fftn", (2, 3), axes=[1, 1])
    yield Case(call("abs", call("fft.rfft", r("uint8", (7,)))), 17)


def grids(r):
    for n in (1, 2, 7, 8):
        yield from (Case(call(name, n, d=0.25)) for name in ["fft.fftfreq", "fft.rfftfreq"])
    for size in (-1, 0, 1, 2, 9):
        yield from (Case(call(name, size)) for name in ["hanning", "hamming", "blackman", "bartlett"])
        yield from (Case(call("kaiser", size, beta)) for beta in (0, 8.6, 300))
    for name in ["fft.fftshift", "fft.ifftshift"]:
        for options in [{}, {"axes": 0}, {"axes": [-1]}]:
            yield Case(call(name, r("int32", (3, 5)), **options))
        yield Case(call(name, r("float32", (0, 3))))


if __name__ == "__main__":
    r = Data(1)
    write(case for family in (transforms, grids) for case in family(r))
