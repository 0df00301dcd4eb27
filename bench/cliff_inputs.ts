// Inputs that are unlike the usual workloads in one way each, and as large as telegraf.lp.

import type { Workloads } from "./workloads.ts";

export interface CliffInput {
  /** A tag that transform can rename. */
  readonly tag: string;
  /** awk statements that set `line` to the record number `i`, without its time. Shared workloads have none. */
  readonly awk?: string;
  /** What follows a time's seconds. */
  readonly zeros?: string;
  readonly hasFindings?: boolean;
}

const READINGS = `sprintf("temp=%.2f,load=%di", rand() * 99, rand() * 999)`;

export const CLIFF_INPUTS: Readonly<Record<string, CliffInput>> = {
  "entities.lp": { tag: "area" },
  "sparse.lp": { tag: "cell" },
  "million-entities.lp": {
    tag: "area",
    awk:
      `e = int(rand() * 1e6); line = "sensor.device_" e ",area=room_" e % 40 ",domain=sensor " ${READINGS}`,
    // Most servers have a limit on measurements.
    hasFindings: true,
  },
  "million-series.lp": {
    tag: "device",
    awk:
      `e = i % 1e6; line = "meter,device=d" e ",region=eu-central-" e % 7 ",site=s" e % 900 " " ${READINGS}`,
  },
  "wide.lp": {
    tag: "cell",
    awk: `line = "plc,cell=c" i % 80
      for (k = 0; k < 1000; k++) line = line sprintf("%sreg_%d=%.1f", k ? "," : " ", k, rand() * 500)`,
  },
  "escapes.lp": {
    tag: "site",
    awk: String.raw`line = "cold\\ store,aisle\\ no=a\\,b\\=" i % 50 ",site=North\\ Works " \
      "door\\ note=\"say \\\"shut\\\" C:\\\\tmp\"," ${READINGS}`,
  },
  "non-ascii.lp": {
    tag: "site",
    awk:
      `line = "気温,site=Zürich,場所=東京" i % 50 " влажность=" i % 99 ",état=\\"très élevé\\"," ${READINGS}`,
  },
  "long-strings.lp": {
    tag: "host",
    awk: `while (length(text) < 30000) text = text "at handler (/srv/app/routes.js:" int(rand() * 999) ") "
      line = "log,host=h" i % 50 " trace=\\"" substr(text, 1, 1000 + rand() * 29000) "\\""`,
  },
  "tag-orders.lp": {
    tag: "rack",
    awk: `n = split("arch os rack region service team version zone", keys); line = "cpu"
      for (; n > 0; n--) { k = 1 + int(rand() * n); line = line "," keys[k] "=" keys[k] i % 40; keys[k] = keys[n] }
      line = line " " ${READINGS}`,
  },
  "wrong-unit.lp": {
    tag: "host",
    awk: `line = "cpu,host=host_" i % 400 ",region=eu-central-1,service=checkout " ${READINGS}`,
    zeros: "000",
    hasFindings: true,
  },
};

export function cliffFile(
  workloads: Workloads,
  name: string,
  input: CliffInput = CLIFF_INPUTS[name]!,
): string {
  if (input.awk === undefined) return workloads.shared(name);
  return workloads.derive(
    name,
    `LC_ALL=C awk 'BEGIN {
      srand(1)
      for (i = 0; size < ${workloads.bytes("telegraf.lp")}; i++) {
        ${input.awk}
        line = line " " (1700000000 + i) "${input.zeros ?? "000000000"}"
        print line
        size += length(line) + 1
      }
    }'`,
  );
}
