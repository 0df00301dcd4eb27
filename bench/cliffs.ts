// Data with very many shapes, and other inputs on which a command could fall off its fast path.

import { CLIFF_INPUTS, cliffFile, type CliffInput } from "./cliff_inputs.ts";
import {
  type Bench,
  convert,
  inspect,
  lpkit,
  MEGABYTES,
  renameTag,
  type Section,
  sideBySide,
  verify,
  vmparse,
} from "./jobs.ts";
import { type Job, type Measurement, race } from "./measure.ts";
import { startSink } from "./startup.ts";
import type { Row } from "./table.ts";

const USUAL: CliffInput = { tag: "hostname" };

/** The most time for each byte, in that of telegraf.lp. */
const SLOWER = 3;
const SLOWER_WITH_FINDINGS = 10;

type Command = (bench: Bench, file: string, input: CliffInput) => Job;

const COMMANDS: Readonly<Record<string, Command>> = {
  verify: (bench, file) => verify(bench, bench.workloads.points(file), file),
  convert: (bench, file) => convert(bench, bench.workloads.points(file), file),
  "convert --to json": (bench, file) => convert(bench, bench.workloads.points(file), "--to", "json", file),
  inspect: (bench, file) => inspect(bench, bench.workloads.points(file), file),
  "transform --rename-tag": (bench, file, { tag }) =>
    renameTag(bench, bench.workloads.points(file), tag, file),
};

export const SHAPES: Section = {
  title: "Very many shapes, on two cores",
  rows: (bench) =>
    ["entities.lp", "sparse.lp"].map((name) => ({
      job: `\`verify\` ${name}`,
      peer: "vmparse",
      goal: { speed: 2, megabytes: MEGABYTES },
      run() {
        const points = bench.workloads.points(cliffFile(bench.workloads, name));
        return sideBySide(
          verify(bench, points, name),
          vmparse(bench, points, name),
          bench.twoCores,
          bench.rounds,
        );
      },
    })),
};

/** All inputs take turns with telegraf.lp in one race, which the first row starts. */
function cliffRows(bench: Bench, label: string, command: Command): Row[] {
  const inputs = Object.entries({ "telegraf.lp": USUAL, ...CLIFF_INPUTS });
  const jobs = (): Job[] =>
    inputs.map(([name, input]) => ({
      ...command(bench, cliffFile(bench.workloads, name, input), input),
      cpus: bench.twoCores,
    }));
  let results: Promise<Measurement[]> | undefined;
  return inputs.slice(1).map(([name, { hasFindings }], index) => ({
    job: `\`${label}\` ${name}`,
    peer: "telegraf.lp",
    goal: { time: hasFindings ? SLOWER_WITH_FINDINGS : SLOWER },
    async run() {
      const [peer, ...others] = await (results ??= race(jobs(), bench.rounds));
      return { lpkit: others[index]!, peer };
    },
  }));
}

export const CLIFFS: Section = {
  title: "Unusual data beside as much of telegraf.lp, on two cores",
  rows: (bench) => Object.entries(COMMANDS).flatMap(([label, command]) => cliffRows(bench, label, command)),
};

export const WRITE_CLIFFS: Section = {
  title: "Writing unusual data to a server that stores nothing, on two cores",
  async *rows(bench) {
    using sink = await startSink();
    yield* cliffRows(bench, "write", (_, file) => ({
      ...lpkit(bench, "write", "--host", sink.url, "--db", "bench", "--file", file),
      prints: new RegExp(`\\b${bench.workloads.points(file)} written`),
    }));
  },
};

const WIDE_LINES = 20;

function wideLines({ workloads }: Bench, fields: number): string {
  return workloads.derive(
    `${fields}-fields.lp`,
    `for second in $(seq ${WIDE_LINES}); do
      printf 'm,t=a f0=1'; seq ${
      fields - 1
    } | sed 's/.*/,f&=1/' | tr -d '\\n'; echo " $((1700000000 + second))000000000"
    done`,
  );
}

function firstTenth({ workloads }: Bench, name: string): string {
  const lines = Math.round(workloads.points(cliffFile(workloads, name)) / 10);
  return workloads.derive(`tenth-${name}`, `head -n ${lines} ${name}`);
}

export const GROWTH: Section = {
  title: "Ten times the input, on two cores",
  rows(bench) {
    const row = (
      label: string,
      what: string,
      command: Command,
      files: () => [string, string],
      input = USUAL,
    ): Row => ({
      job: `\`${label}\` ${what}`,
      peer: "a tenth",
      goal: { time: 11 },
      run() {
        const [whole, tenth] = files().map((file) => command(bench, file, input));
        return sideBySide(whole!, tenth!, bench.twoCores, bench.rounds);
      },
    });
    const wide: Record<string, Command> = {
      "verify --duplicates": (_, file) => verify(bench, WIDE_LINES, "--duplicates", file),
      "transform --join": (_, file) => ({
        ...lpkit(bench, "transform", "--join", file),
        writes: { counter: "wc -l", points: WIDE_LINES },
      }),
      "convert --to json": COMMANDS["convert --to json"]!,
    };
    const widths = (): [string, string] => [wideLines(bench, 200_000), wideLines(bench, 20_000)];
    return [
      ...Object.entries(wide).map(([label, command]) =>
        row(label, "200,000 fields in a line", command, widths)
      ),
      ...["entities.lp", "sparse.lp"].flatMap((name) =>
        Object.entries(COMMANDS).map(([label, command]) =>
          row(label, name, command, () => [name, firstTenth(bench, name)], CLIFF_INPUTS[name])
        )
      ),
    ];
  },
};
