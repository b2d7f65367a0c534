"""The parameters that NumPy's functions take by position, for arguments.test.ts.

usage: python3 signatures.py > signatures.jsonl
"""
import inspect
import json
import re

import numpy as np


def camel(name):
    return re.sub(r"_(\w)", lambda m: m[1].upper(), name)


for prefix, module in [("", np), ("fft.", np.fft), ("linalg.", np.linalg)]:
    for name in sorted(module.__all__):
        member = getattr(module, name)
        if not callable(member) or isinstance(member, (type, np.ufunc)):
            continue
        try:
            parameters = inspect.signature(member).parameters.values()
        except ValueError:
            continue
        positional = [camel(p.name) for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD]
        if any(p.default is not p.empty for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD):
            print(json.dumps([prefix + camel(name), positional], separators=(",", ":")))
