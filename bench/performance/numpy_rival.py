"""The workloads in NumPy. Reads one JSON request a line, and answers each with one line."""
import json
import sys
import time

import numpy as np

MEAN = np.array([0.485, 0.456, 0.406], np.float32)
STD = np.array([0.229, 0.224, 0.225], np.float32)


def standardize(x):
    z = np.log(x + 1)
    return (z - z.mean(0)) / z.std(0)


def image(x):
    # The transpose is only a view. Copying it, as every other contender must, would add to NumPy's time.
    return ((x / np.float32(255) - MEAN) / STD).transpose(2, 0, 1)[None]


def fft_abs(x):
    n = np.arange(256, dtype=np.float32)
    kn = n[:, None] * n * (-2 * np.pi / 256)
    t = (np.stack([np.cos(kn), np.sin(kn)]) @ x.T) ** 2
    return np.sqrt(t[0] + t[1]).T


def distances(a, b):
    return ((a[:, None] - b[None]) ** 2).sum(-1)


def nearest(a, b):
    return np.argsort(-(a @ b.T), -1)[:, :10]


def pool(x, mask):
    w = mask[:, :, None].astype(np.float32)
    p = (x * w).sum(1) / w.sum(1)
    return p / np.sqrt((p * p).sum(-1, keepdims=True))


def softmax(x):
    e = np.exp(x - x.max(-1, keepdims=True))
    return e / e.sum(-1, keepdims=True)


def reduce(x):
    return x.mean((1, 3))


def log_mel(x, window, filters):
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(x, 200, "reflect"), 400)[::160][:-1]
    levels = np.log10(np.maximum(filters @ (np.abs(np.fft.rfft(frames * window)) ** 2).T, 1e-10))
    return (np.maximum(levels, levels.max() - 8) + 4) / 4


def huber(e):
    size = np.abs(e)
    return np.where(size < 1, 0.5 * e * e, size - 0.5)


def fourier(x):
    """examples/fourier.ts, line for line."""
    dim = x.shape[1]
    n = np.arange(0, dim).astype(np.float32)
    angles = n.reshape((-1, 1)) * (n * (-2 * np.pi))
    kn = np.expand_dims(angles / dim, 0)
    t = np.dot(np.vstack([np.cos(kn), np.sin(kn)]), x.T) ** 2
    return np.sqrt(t[0, :, :] + t[1, :, :]).T


def serve():
    print(json.dumps(np.__version__), flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        start = time.perf_counter()
        if "calls" in request:
            for _ in range(request["calls"]):
                function(*inputs)
        else:
            function = globals()[request["name"].replace("-", "_")]
            inputs = [np.fromfile(i["path"], i["dtype"]).reshape(i["shape"]) for i in request["inputs"]]
            function(*inputs).astype(np.float64).tofile(request["output"])
        print(json.dumps((time.perf_counter() - start) * 1000), flush=True)


serve()
