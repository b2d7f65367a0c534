"""Records what Pillow, OpenCV, SciPy and scikit-learn give, for the tests of the kits.

Usage: python3 scripts/record-kits.py [FOLDER [MORE]]
With no arguments it rewrites the committed fixtures and pictures. MORE adds that many random cases of each kind, for a
longer check: KIT_FIXTURES=FOLDER npm test -- test/kits
On Debian it needs python3-pil, python3-opencv, python3-scipy, python3-sklearn and fonts-dejavu-core.
"""

import base64
import json
import re
import sys
import warnings
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps
from scipy import fft, signal, special
from sklearn import impute, preprocessing

TESTS = Path(__file__).resolve().parent.parent / "test"
MORE = int(sys.argv[2]) if len(sys.argv) > 2 else 0
rng = np.random.default_rng(6)
warnings.simplefilter("ignore")


def encode(array):
    """What JSON holds of an array."""
    if array.dtype.kind in "OU":
        return {"dtype": "string", "shape": array.shape, "data": array.ravel().tolist()}
    if array.dtype.kind == "c":
        array = np.stack([array.real, array.imag], -1)
    return {"dtype": array.dtype.name, "shape": array.shape, "data": base64.b64encode(array.tobytes()).decode()}


def case(name, x, args, expected, **more):
    return {"name": name, "x": x, "args": args, "expected": expected, **more}


def noise(*shape):
    return rng.integers(0, 256, shape, dtype=np.uint8)


def edges(*shape):
    return (noise(*shape) > 127).astype(np.uint8) * 255


METHODS = {
    "nearest": (Image.NEAREST, cv2.INTER_NEAREST),
    "bilinear": (Image.BILINEAR, cv2.INTER_LINEAR),
    "bicubic": (Image.BICUBIC, cv2.INTER_CUBIC),
}


def resizes(x, height, width):
    for method, (pillow, opencv) in METHODS.items():
        results = {
            "pillow": np.asarray(Image.fromarray(x).resize((width, height), pillow)),
            "opencv": cv2.resize(x, (width, height), interpolation=opencv),
        }
        for preset, expected in results.items():
            levels = int(preset == "opencv" and method != "nearest")
            options = {"interpolation": method, "preset": preset}
            yield case("resize", x, [[height, width], options], expected, levels=levels)


def image_cases():
    yield from resizes(noise(19, 26, 3), 7, 9)
    yield from resizes(edges(5, 7, 3), 10, 17)
    yield from resizes(edges(24, 6), 4, 21)
    yield from resizes(noise(2, 14), 7, 49)
    yield from resizes(noise(1, 90), 3, 1)
    yield from resizes(rng.random((9, 6), np.float32), 4, 11)
    for i in range(MORE):
        height, width, *size = (int(2 ** rng.uniform(0, 8.5)) for _ in range(4))
        yield from resizes((noise, edges)[i % 2](height, width, 3), *size)
    rgba = Image.fromarray(noise(5, 6, 4))
    for mode in ("L", "LA", "RGB", "RGBA"):
        picture = rgba.convert(mode)
        x = np.asarray(picture)
        yield case("toRgb", x, [], np.asarray(picture.convert("RGB")))
        yield case("toRgba", x, [], np.asarray(picture.convert("RGBA")))
        yield case("toGray", x, [], np.asarray(picture.convert("L"))[..., None])
        yield case("toBgr", x, [], cv2.cvtColor(np.asarray(picture.convert("RGB")), cv2.COLOR_RGB2BGR))
        laid = Image.alpha_composite(Image.new("RGBA", rgba.size, "white"), picture.convert("RGBA"))
        yield case("toRgb", x, [{"background": 255}], np.asarray(laid.convert("RGB")))
    x = noise(9, 20, 3)
    boxed = ImageOps.pad(Image.fromarray(x), (11, 11), Image.BILINEAR, (114,) * 3)
    yield case("letterbox", x, [11, {"preset": "pillow"}], np.asarray(boxed))


def spectrum(x, nFft, hopLength=None, winLength=None, window="hann", periodic=True, center=True, padMode="constant"):
    weights = signal.get_window(window, winLength or nFft, periodic)
    hop = hopLength or len(weights) // 4
    before = (nFft - len(weights)) // 2
    weights = np.pad(weights, (before, nFft - len(weights) - before))
    padded = np.pad(x.astype(float), [(0, 0)] * (x.ndim - 1) + [(nFft // 2 * center,) * 2], padMode)
    return signal.stft(padded, 1, weights, nFft, nFft - hop, boundary=None, padded=False)[2] * weights.sum()


def mel_filters(sampleRate, nFft, nMels, fMin=0, fMax=None, htk=False, norm="slaney"):
    """SciPy has none, so these follow the published formulas, with each triangle drawn by np.interp."""
    fMax = fMax or sampleRate / 2
    if htk:
        corners = np.geomspace(700 + fMin, 700 + fMax, nMels + 2) - 700
    else:
        low, high = (3 * f / 200 if f < 1000 else 15 + 27 * np.log(f / 1000) / np.log(6.4) for f in (fMin, fMax))
        mels = np.linspace(low, high, nMels + 2)
        corners = np.where(mels < 15, 200 * mels / 3, 1000 * 6.4 ** ((mels - 15) / 27))
    bank = np.array([np.interp(fft.rfftfreq(nFft, 1 / sampleRate), corners[i : i + 3], [0, 1, 0]) for i in range(nMels)])
    return bank * (2 / (corners[2:] - corners[:-2]))[:, None] if norm else bank


def audio_cases():
    sound = lambda *shape: rng.normal(0, 0.3, shape).astype(np.float32)
    transforms = [
        (sound(700), dict(nFft=400, hopLength=160, padMode="reflect")),
        (sound(2, 70), dict(nFft=32)),
        (sound(90), dict(nFft=45, hopLength=7, winLength=30, window="hamming", periodic=False, padMode="edge")),
        (sound(2, 1, 40), dict(nFft=13, hopLength=13, window="blackman", center=False)),
        (sound(5), dict(nFft=24, hopLength=2, window="bartlett", padMode="reflect")),
        (sound(50).astype(float), dict(nFft=18, hopLength=5, window="boxcar", padMode="symmetric")),
    ]
    for _ in range(MORE):
        n = int(2 ** rng.uniform(2, 11.5))
        options = dict(nFft=n, hopLength=int(rng.integers(n // 4, n + 1)), center=bool(rng.integers(2)))
        transforms.append((sound(int(rng.integers(n, 4 * n))), options))
    for x, options in transforms:
        yield case("stft", x, [options], spectrum(x, **options).astype(np.result_type(x, 1j)))
    # No signal has this spectrum, so a round trip cannot stand in for the inverse.
    for n, hop in ((32, 8), (30, 7)):
        z = (sound(2, n // 2 + 1, 6) + 1j * sound(2, n // 2 + 1, 6)).astype(np.complex64)
        x = signal.istft(z / (n / 2), 1, "hann", n, n - hop)[1]
        yield case("istft", z, [dict(hopLength=hop)], x.astype(np.float32))

    # The clips differ by 100 dB, which shows whether each has its own floor.
    x = sound(2, 800) * np.float32([[1], [1e-5]]) * np.geomspace(1, 1e-6, 800, dtype=np.float32)
    floored = lambda levels, depth: np.maximum(levels, levels.max((-2, -1), keepdims=True) - depth)
    for bank in (dict(nMels=12), dict(nMels=9, fMin=300, fMax=3000, htk=True, norm=None)):
        bank = dict(sampleRate=8000, nFft=128, **bank)
        mel = mel_filters(**bank) @ abs(spectrum(x, 128, 100)) ** 2
        levels = floored(10 * np.log10(np.maximum(mel, 1e-10)), 80)
        options = dict(bank, hopLength=100)
        yield case("melSpectrogram", x[0], [options], mel[0].astype(np.float32))
        yield case("logMelSpectrogram", x, [options], levels.astype(np.float32))
        yield case("mfcc", x, [dict(options, nMfcc=5)], fft.dct(levels, axis=-2, norm="ortho")[:, :5].astype(np.float32))
    for bins in (80, 128):
        mel = mel_filters(16000, 400, bins) @ abs(spectrum(x, 400, 160, padMode="reflect")[..., :-1]) ** 2
        features = (floored(np.log10(np.maximum(mel, 1e-10)), 8) + 4) / 4
        yield case("whisperLogMel", x, [bins], features.astype(np.float32))


def fit(name, kind, table, x, **options):
    """Our options are scikit-learn's, in camelCase."""
    result = kind(**options).fit(table).transform(x)
    dense = result.toarray() if hasattr(result, "toarray") else result
    ours = {re.sub("_(.)", lambda m: m[1].upper(), key): value for key, value in options.items()}
    return case(name, x, [ours], dense.astype(float), table=table)


def number_cases(table, x):
    p = preprocessing
    for options in ({}, dict(with_mean=False), dict(with_std=False)):
        yield fit("fitStandardScaler", p.StandardScaler, table, x, **options)
    for options in ({}, dict(feature_range=(-1, 3), clip=True)):
        yield fit("fitMinMaxScaler", p.MinMaxScaler, table, x, **options)
    for options in ({}, dict(quantile_range=(10, 85), with_centering=False)):
        yield fit("fitRobustScaler", p.RobustScaler, table, x, **options)
    for strategy in ("mean", "median", "most_frequent"):
        yield fit("fitImputer", impute.SimpleImputer, table, x, strategy=strategy)
    yield fit("fitImputer", impute.SimpleImputer, table, x, strategy="constant", fill_value=-7, add_indicator=True)
    yield fit("fitImputer", impute.SimpleImputer, table, x, keep_empty_features=True)
    table, x = np.nan_to_num(table), np.nan_to_num(x)
    yield fit("fitImputer", impute.SimpleImputer, table, x, missing_values=0)
    for options in ({}, dict(strategy="uniform", n_bins=10, encode="ordinal"), dict(n_bins=7, encode="ordinal")):
        yield fit("fitBins", p.KBinsDiscretizer, table, x, **options)


def tabular_cases():
    for rows in [11] + rng.integers(2, 200, MORE).tolist():
        # Ordinary, constant, tied, far from 0, and wholly missing.
        columns = [rng.normal(size=rows), np.full(rows, 0.1), rng.integers(0, 11, rows) / 10]
        table = np.stack(columns + [1.7e9 + rng.integers(0, 99, rows), np.full(rows, np.nan)], 1)
        table[rng.integers(rows, size=2), 0] = np.nan
        yield from number_cases(table, np.vstack([table[:5], [[9, 0.5, np.nan, 1.7e9 - 5, 1]]]))
    words = np.array([["b", "x", "k"], ["B", "y", "k"], ["\U0001f600", "x", "k"], ["\uff5e", "y", "k"], ["10", "y", "k"], ["9", "x", "k"]], object)
    unseen = np.vstack([words, [["new", "x", "__proto__"]]])
    numbers = np.array([[10, -1], [9, 2**40], [10, 3]])
    one_hot, ordinal = preprocessing.OneHotEncoder, preprocessing.OrdinalEncoder
    for options in ({}, dict(drop="first"), dict(drop="if_binary")):
        yield fit("fitOneHotEncoder", one_hot, words, unseen, handle_unknown="ignore", **options)
    yield fit("fitOneHotEncoder", one_hot, words[:, 1:], words[:, 1:], categories=[["z", "y", "x"], ["k"]])
    yield fit("fitOneHotEncoder", one_hot, numbers, np.array([[9.5, 3], [9, 2**40]]), handle_unknown="ignore")
    yield fit("fitOrdinalEncoder", ordinal, words, words)
    yield fit("fitOrdinalEncoder", ordinal, numbers, numbers)
    yield fit("fitOrdinalEncoder", ordinal, words, unseen, handle_unknown="use_encoded_value", unknown_value=99)
    gaps = np.array([["b", ""], ["", "x"], ["a", "y"], ["", "y"]], object)
    for strategy in ("most_frequent", "constant"):
        result = impute.SimpleImputer(strategy=strategy, missing_values="").fit_transform(gaps)
        yield case("fitImputer", gaps, [{"strategy": strategy}], result, table=gaps)
    x = rng.normal(size=(2, 3))
    for degree, interaction, bias in ((2, False, True), (4, True, False), ((2, 3), False, True), (0, False, True)):
        result = preprocessing.PolynomialFeatures(degree, interaction_only=interaction, include_bias=bias).fit_transform(x)
        yield case("polynomialFeatures", x, [dict(degree=degree, interactionOnly=interaction, includeBias=bias)], result)


def correlate(x, weight, bias, stride, padding, dilation, groups):
    rank = weight.ndim - 2
    spread = np.zeros(weight.shape[:2] + tuple((k - 1) * dilation + 1 for k in weight.shape[2:]))
    spread[(...,) + (slice(None, None, dilation),) * rank] = weight
    padded = np.pad(x, [(0, 0), (0, 0)] + padding)
    parts = lambda item: np.repeat(np.split(item, groups), len(weight) // groups, 0)
    sums = [[signal.correlate(part, w, "valid")[0] + b for part, w, b in zip(parts(item), spread, bias)] for item in padded]
    return np.array(sums)[(...,) + (slice(None, None, stride),) * rank].astype(x.dtype)


def pool(x, rank, is_max, size, stride, padding, ceilMode=False, dilation=1, countIncludePad=True):
    """PyTorch's documented rule, one axis at a time."""
    for axis in range(-rank, 0):
        length, reach = x.shape[axis], (size - 1) * dilation + 1
        count = (length + 2 * padding - reach + (stride - 1) * ceilMode) // stride + 1
        starts = [start for start in range(-padding, count * stride - padding, stride) if start < length]
        windows = []
        for start in starts:
            taps = [i for i in range(start, start + reach, dilation) if i < length + padding]
            inside = x.take([i for i in taps if 0 <= i < length], axis)
            divisor = len(taps) if countIncludePad else inside.shape[axis]
            windows.append(inside.max(axis) if is_max else inside.sum(axis) / divisor)
        x = np.stack(windows, axis)
    return x


def nn_cases():
    values = lambda *shape: rng.normal(size=shape).astype(np.float32)
    for rank, stride, dilation, groups in ((1, 2, 3, 1), (2, 2, 1, 2), (2, 1, 2, 4), (3, 1, 1, 2)):
        x, weight, bias = values(2, 4, *(7, 4, 2)[:rank]), values(4, 4 // groups, *(3, 2, 2)[:rank]), values(4)
        options = dict(stride=stride, padding=[[1, 2], [1, 1], [0, 0]][:rank], dilation=dilation, groups=groups)
        yield case(f"conv{rank}d", x, [weight, bias, options], correlate(x, weight, bias, **options))
    pools = [(1, 3, 2, 1, False), (2, 3, 2, 1, True), (2, 2, 2, 1, True), (3, 2, 1, 0, False)]
    for _ in range(MORE):
        size = int(rng.integers(1, 4))
        pools.append((2, size, int(rng.integers(1, 5)), int(rng.integers(size // 2 + 1)), bool(rng.integers(2))))
    for rank, size, stride, padding, ceil in pools:
        x, shared = values(2, *(6, 5, 2)[:rank]), dict(stride=stride, padding=padding, ceilMode=ceil)
        for kind, options in (("max", {}), ("max", dict(dilation=1 + (rank < 3))), ("avg", {}), ("avg", dict(countIncludePad=False))):
            if "dilation" not in options or not ceil:
                expected = pool(x, rank, kind == "max", size, **shared, **options)
                yield case(f"{kind}Pool{rank}d", x, [size, dict(shared, **options)], expected)
    x = np.array([-800, -20, -3.5, -1, -1e-3, 0, 0.5, 2.9, 7, 800])
    softplus, ramp = np.logaddexp(x, 0), np.clip(x / 6 + 0.5, 0, 1)
    tanh_gelu = x / 2 * (1 + np.tanh(np.sqrt(2 / np.pi) * (x + 0.044715 * x**3)))
    for name, args, expected in (
        ("relu", [], np.maximum(x, 0)),
        ("relu6", [], np.clip(x, 0, 6)),
        ("leakyRelu", [], np.where(x < 0, x / 100, x)),
        ("elu", [0.3], np.where(x < 0, 0.3 * np.expm1(x), x)),
        ("gelu", [], x * special.ndtr(x)),
        ("gelu", [{"approximate": "tanh"}], tanh_gelu),
        ("silu", [], x * special.expit(x)),
        ("softplus", [], softplus),
        ("mish", [], x * np.tanh(softplus)),
        ("hardsigmoid", [], ramp),
        ("hardswish", [], x * ramp),
    ):
        for dtype in (np.float32, np.float64):
            yield case(name, x.astype(dtype), args, expected.astype(dtype))
    x, weight, bias = values(2, 3, 4), values(3, 4), values(3, 4)
    unit = lambda axes: (x - x.mean(axes, keepdims=True)) / np.sqrt(x.var(axes, keepdims=True) + 1e-5)
    yield case("layerNorm", x, [], unit(-1))
    yield case("layerNorm", x, [dict(weight=weight, bias=bias)], unit((1, 2)) * weight + bias)
    yield case("linear", x, [weight, bias[:, 0]], x @ weight.T + bias[:, 0])
    x = np.vstack([x[0], np.zeros(4, np.float32)])
    yield case("l2Normalize", x, [], preprocessing.normalize(x))


def render_lines(folder):
    """Pictures for the OCR example: grey, colour and transparent, from small to large."""
    lines = [
        ("Invoice 2048", "RGB", 32, "black", "white"),
        ("Total: 1100.55", "L", 17, "black", "white"),
        ("Hello", "RGB", 110, "yellow", "navy"),
        ("Room 7", "RGBA", 40, "black", (0, 0, 0, 0)),
        ("7", "RGB", 48, "black", "white"),
    ]
    for i, (text, mode, size, ink, paper) in enumerate(lines):
        font = ImageFont.truetype("DejaVuSans.ttf", size)
        picture = Image.new(mode, (int(font.getlength(text)) + size // 2, size * 3 // 2), paper)
        ImageDraw.Draw(picture).text((size // 4, size // 6), text, ink, font)
        picture.save(folder / f"line-{i}.png", optimize=True)


folder = Path(sys.argv[1]) if len(sys.argv) > 1 else TESTS / "kits"
for kit, cases in (("image", image_cases), ("audio", audio_cases), ("tabular", tabular_cases), ("nn", nn_cases)):
    (folder / f"{kit}.jsonl").write_text("".join(json.dumps(c, default=encode, separators=(",", ":")) + "\n" for c in cases()))
if len(sys.argv) == 1:
    render_lines(TESTS / "examples/ocr")
