"""ONNX's own checker. Answers each line of base64 on standard input with a line of JSON."""
import base64
import json
import sys

import onnx

print("ready", flush=True)
for line in sys.stdin:
    model = onnx.load_from_string(base64.b64decode(line))
    try:
        onnx.checker.check_model(model, full_check=True)
        print(json.dumps(None), flush=True)
    except Exception as error:
        print(json.dumps(str(error)), flush=True)
