import { convert, MEGABYTES, type Section, sideBySide } from "./jobs.ts";
import { duckdbToLines } from "./tables.ts";
import { RECORDS_FILE } from "./workloads.ts";

export const JSON_RECORDS: Section = {
  title: "JSON records, on two cores",
  rows: (bench) => [{
    job: `\`convert --tag site --tag line\` ${RECORDS_FILE}`,
    peer: "DuckDB",
    goal: { speed: 1.5, megabytes: MEGABYTES },
    run() {
      const points = bench.workloads.points(RECORDS_FILE);
      const ours = convert(
        bench,
        points,
        "--measurement",
        "plant",
        "--tag",
        "site",
        "--tag",
        "line",
        RECORDS_FILE,
      );
      return sideBySide(ours, duckdbToLines(bench, RECORDS_FILE, points), bench.twoCores, bench.rounds);
    },
  }],
};
