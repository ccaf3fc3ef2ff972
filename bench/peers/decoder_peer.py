"""Times NumPy on fixed-length packets. The arguments are the packets, their list of fields, and the seconds to spend."""
import csv
import json
import sys
import time

import numpy as np

with open(sys.argv[1], "rb") as file:
    data = file.read()
with open(sys.argv[2]) as file:
    fields = list(csv.DictReader(file, skipinitialspace=True))

KINDS = {"uint": "u", "int": "i", "float": "f"}
BODY = [(field["name"], f">{KINDS[field['data_type']]}{int(field['bit_length']) // 8}") for field in fields]
PACKET = np.dtype([("id", ">u2"), ("sequence", ">u2"), ("length", ">u2"), *BODY])


def decode():
    packets = np.frombuffer(data, PACKET)
    words = [packets[name].astype(PACKET[name].newbyteorder("=")) for name in PACKET.names]
    first, second = words[:2]
    header = [first >> 13, (first >> 12) & 1, (first >> 11) & 1, first & 0x7FF, second >> 14, second & 0x3FFF]
    return header + words[2:]


best, end = float("inf"), time.perf_counter() + float(sys.argv[3])
while time.perf_counter() < end:
    began = time.process_time()
    decode()
    best = min(best, time.process_time() - began)
# Weighted by the row and added in order, so that the same doubles come out in any language.
sums = [float(np.cumsum(column * np.arange(1.0, len(column) + 1))[-1]) for column in decode()]
print(json.dumps({"version": np.__version__, "ms": 1000 * best, "sums": sums}))
