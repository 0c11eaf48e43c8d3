"""Read a file with `json.load`, and print how long that alone took."""

import json
import sys
import time

if __name__ == "__main__":
    start = time.perf_counter()
    with open(sys.argv[1]) as file:
        data = json.load(file)
    print(f"found: {time.perf_counter() - start}")
