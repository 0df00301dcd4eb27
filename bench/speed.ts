import {
  type Bench,
  convert,
  flagsFor,
  inspect,
  md5sum,
  MEGABYTES,
  renameTag,
  type Section,
  sideBySide,
  verify,
  vmparse,
} from "./jobs.ts";
import type { Job } from "./measure.ts";
import type { Row } from "./table.ts";
import { ANNOTATED_FILES, LP_FILES, PLAIN_FILE, type Workload } from "./workloads.ts";

const IRREGULAR_POINTS = 2_000_000;

const RENAMED_TAGS = { "telegraf.lp": "hostname", "export.lp": "sensor", "logs.lp": "host" } as const;

function besideVmparse(bench: Bench, name: Workload, flags: string[], cpus: string, speed: number): Row {
  return {
    job: `\`${["verify", ...flags].join(" ")}\` ${name}`,
    peer: "vmparse",
    goal: { speed, megabytes: MEGABYTES },
    run: () =>
      sideBySide(
        verify(bench, bench.workloads.points(name), ...flags, name),
        vmparse(bench, bench.workloads.points(name), name),
        cpus,
        bench.rounds,
      ),
  };
}

function besideMd5sum(bench: Bench, name: Workload, cpus: string, time: number): Row {
  return {
    job: `\`convert\` ${name}`,
    peer: "`md5sum`",
    goal: { time, megabytes: MEGABYTES },
    run: () =>
      sideBySide(
        convert(bench, bench.workloads.points(name), ...flagsFor(name), name),
        md5sum(bench, name),
        cpus,
        bench.rounds,
      ),
  };
}

function besideSyntaxOnly(
  bench: Bench,
  label: string,
  name: Workload,
  time: number,
  job: (points: number) => Job,
): Row {
  return {
    job: `\`${label}\` ${name}`,
    peer: "`verify --syntax-only`",
    goal: { time, megabytes: MEGABYTES },
    run() {
      const points = bench.workloads.points(name);
      return sideBySide(
        job(points),
        verify(bench, points, "--syntax-only", name),
        bench.oneCore,
        bench.rounds,
      );
    },
  };
}

export const ONE_CORE: Section = {
  title: "One core",
  rows: (bench) => [
    ...LP_FILES.map((name) => besideVmparse(bench, name, ["--syntax-only"], bench.oneCore, 1.5)),
    ...[...ANNOTATED_FILES, PLAIN_FILE as Workload].map((name) =>
      besideMd5sum(bench, name, bench.oneCore, 4)
    ),
  ],
};

export const TWO_CORES: Section = {
  title: "Two cores",
  rows: (bench) => [
    ...LP_FILES.map((name) => besideVmparse(bench, name, [], bench.twoCores, 2)),
    besideMd5sum(bench, "flux.csv", bench.twoCores, 1.3),
    besideMd5sum(bench, "sensors.csv", bench.twoCores, 2),
    besideMd5sum(bench, PLAIN_FILE, bench.twoCores, 2),
  ],
};

/** Leaves each of six fields out of a fifth of the lines, so that no line's names can be foreseen. */
const OPTIONAL_FIELDS = String.raw`awk 'BEGIN {
  srand(1); split("hum co2 pm25 noise lux wind", keys)
  for (i = 0; i < ${IRREGULAR_POINTS}; i++) {
    printf "air,site=s%d,line=l%d temp=%.2f", i % 50, i % 7, rand() * 40
    for (k = 1; k <= 6; k++) if (rand() < 0.8) printf ",%s=%.2f", keys[k], rand() * 99
    printf " %d000000000\n", 1700000000 + i
  }
}'`;

export const IRREGULAR: Section = {
  title: "Lines with optional fields, on two cores",
  rows: (bench) => [{
    job: "`verify` optional-fields.lp",
    peer: "vmparse",
    goal: { speed: 1, megabytes: MEGABYTES },
    run() {
      const file = bench.workloads.derive("optional-fields.lp", OPTIONAL_FIELDS);
      const ours = verify(bench, IRREGULAR_POINTS, file);
      return sideBySide(ours, vmparse(bench, IRREGULAR_POINTS, file), bench.twoCores, bench.rounds);
    },
  }],
};

export const CHECKS: Section = {
  title: "The default checks, on one core",
  rows: (bench) =>
    LP_FILES.map((name) =>
      besideSyntaxOnly(bench, "verify", name, 1.5, (points) => verify(bench, points, name))
    ),
};

export const INSPECT: Section = {
  title: "Inspecting, on one core",
  rows: (bench) =>
    LP_FILES.map((name) =>
      besideSyntaxOnly(bench, "inspect", name, 3, (points) => inspect(bench, points, name))
    ),
};

export const RENAME: Section = {
  title: "Renaming a tag, on one core",
  rows: (bench) =>
    LP_FILES.map((name) =>
      besideSyntaxOnly(
        bench,
        "transform --rename-tag",
        name,
        3,
        (points) => renameTag(bench, points, RENAMED_TAGS[name], name),
      )
    ),
};
