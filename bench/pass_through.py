"""A plugin that writes every row again. Run as a program, it is the peer: the same function in a plain loop."""

import json
import sys
import time


def process_writes(influxdb3_local, table_batches, args):
    for batch in table_batches:
        for row in batch["rows"]:
            line = LineBuilder(batch["table_name"])
            for key, value in row.items():
                if key == "time":
                    line.time_ns(value)
                elif isinstance(value, str):
                    line.tag(key, value)
                elif isinstance(value, int):
                    line.int64_field(key, value)
                else:
                    line.float64_field(key, value)
            influxdb3_local.write(line)


class Collector:
    def __init__(self):
        self.lines = []

    def write(self, line):
        self.lines.append(line.build())


if __name__ == "__main__":
    _, host_folder, points_file = sys.argv
    sys.path.insert(0, host_folder)
    from line_builder import LineBuilder

    with open(points_file) as file:
        rows = [{**p["tags"], **p["fields"], "time": 1700000000000000000} for p in map(json.loads, file)]
    collector = Collector()
    started = time.perf_counter()
    process_writes(collector, [{"table_name": "cpu", "rows": rows}], None)
    print(len(collector.lines), time.perf_counter() - started)
