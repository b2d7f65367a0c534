"""Records files as NumPy writes them, with what they hold. Usage: python3 test/tools/data/record.py"""
import base64
import io
import json
import pathlib

import numpy as np


def saved(write):
    file = io.BytesIO()
    write(file)
    return base64.b64encode(file.getvalue()).decode()


def case(name, x, version=None):
    text = x.dtype.kind in "US"
    if text:
        plain = np.array([s.decode() if isinstance(s, bytes) else s for s in x.ravel().tolist()]).reshape(x.shape)
        values = plain.ravel().tolist()
    else:
        plain = x.astype(x.dtype.newbyteorder("<"), order="C")
        parts = plain.ravel().view(plain.real.dtype).tolist()
        values = [str(int(v)) if x.dtype.kind in "biu" else json.dumps(v) for v in parts]
    return {
        "name": name,
        "file": saved(lambda f: np.lib.format.write_array(f, x, version)),
        "plain": saved(lambda f: np.save(f, plain)),
        "dtype": "string" if text else x.dtype.name,
        "shape": x.shape,
        "values": values,
    }


cube = np.arange(12).reshape(2, 3, 2)
cases = [case(t, (cube * (1 - 2j if "c" in t else 1)).astype(t)) for t in "? i1 u1 >i2 >u4 <i4 >f2 <f4 >f8 >c8 <c16".split()]
cases += [case(f"Fortran {t}", np.asfortranarray((cube * (1 + 1j if "c" in t else 1)).astype(t))) for t in [">i8", "<c8", "<f2", "U2"]]
cases += [case(f"version {v}", cube.astype("f4"), (v, 0)) for v in (2, 3)]
cases += [
    case("extreme int64", np.array([-(2**63), 2**53 + 1])),
    case("extreme uint64", np.array([2**64 - 1], ">u8")),
    case("special floats", np.array([np.nan, -np.inf, 5e-324])),
    case("0-d", np.array(2.5)),
    case("empty", np.zeros((0, 3), "f4")),
    case("unicode", np.array(["", "été", "a\0b", "😀Ā"])),
    case("big-endian unicode", np.array(["Ā", "😀x"], ">U2")),
    case("bytes", np.array([b"abc", b"", "é".encode()])),
]
arrays = {"x": cube.astype(">f4"), "a/é": np.array(["p", "q"]), "__proto__": np.array(7)}
others = {
    "npz": lambda f: np.savez(f, **arrays),
    "compressed": lambda f: np.savez_compressed(f, **arrays),
    "object": lambda f: np.save(f, np.array([{}], object)),
    "structured": lambda f: np.save(f, np.zeros(1, "i4,f4")),
    "dates": lambda f: np.save(f, np.zeros(1, "M8[s]")),
    "latin1": lambda f: np.save(f, np.array([b"\xe9"])),
}
cases += [{"name": name, "file": saved(write)} for name, write in others.items()]
pathlib.Path(__file__).with_name("numpy-files.jsonl").write_text("".join(json.dumps(c) + "\n" for c in cases))
