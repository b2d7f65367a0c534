"""Saves small tables as pandas and NumPy do, into exports/. Run it in this folder."""
import json

import numpy as np
import pandas as pd

matrix = np.array([[1.5, -2, 3], [0.25, np.nan, 1.2e7], [7, 8, 9], [np.nan] * 3])
people = pd.DataFrame({"price": [1.5, np.nan], "id": [12000000, -2], "city": ["Köln", "NA"], "extra": [True, False]})
frames = {"matrix": pd.DataFrame(matrix, columns=list("abc")), "people": people}
numbered = pd.DataFrame(matrix)

np.savetxt("exports/matrix-savetxt.txt", matrix)
np.savetxt("exports/matrix-savetxt-header.txt", matrix, header="a b c")
np.savetxt("exports/matrix-savetxt-comments.txt", matrix, header="Run 7\nx_0,x_1,x_2", footer="the end")
np.savetxt("exports/matrix-savetxt-aligned.txt", matrix, fmt="%12.2f")
np.savetxt("exports/matrix-savetxt-commas.csv", matrix, delimiter=",")
np.savetxt("exports/matrix-savetxt-commas-header.csv", matrix, delimiter=",", header="a,b,c")
numbered.to_csv("exports/matrix-numbered.csv")
numbered.to_csv("exports/matrix-numbered-no-index.csv", index=False)
numbered.to_csv("exports/matrix-no-header.csv", index=False, header=False)
pd.read_csv("exports/matrix-numbered.csv").to_csv("exports/matrix-saved-twice.csv", index=False)
numbered.to_json("exports/matrix-numbered.json")
numbered.to_json("exports/matrix-numbered-records.json", orient="records")
numbered.to_json("exports/matrix-numbered-split.json", orient="split")
numbered.to_json("exports/matrix-values.json", orient="values")
pd.DataFrame({"x": list(matrix)}).to_json("exports/matrix-lists.json", orient="records")
pd.DataFrame({"x": list(matrix)}).to_json("exports/matrix-lists.jsonl", orient="records", lines=True)
for name, frame in frames.items():
    frame.to_csv(f"exports/{name}-pandas.csv")
    frame.to_json(f"exports/{name}-pandas.jsonl", orient="records", lines=True)
    for orient in ["columns", "index", "records", "split", "table"]:
        frame.to_json(f"exports/{name}-{orient}.json", orient=orient)
with open("exports/people-dumps.json", "w") as file:
    json.dump(people.to_dict("records"), file)
