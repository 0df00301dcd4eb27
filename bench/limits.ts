// Inputs that would make a careless reader quadratic, or fill its memory.

import { type Bench, convert, inspect, lpkit, MEGABYTES, type Section, verify } from "./jobs.ts";
import { type Job, race } from "./measure.ts";
import type { Goal, Row } from "./table.ts";

const SECONDS = 10;
const ENDLESS_MEGABYTES = 300;
const MILLION = 1_000_000;

const ANNOTATED_HEADER = String.raw`m|measurement,note|string\n`;

/** Shell commands that print each input. */
const INPUTS = {
  "many-tags.lp": String.raw`printf m; seq 200000 | sed 's/.*/,t&=v/' | tr -d '\n'; echo ' f=1'`,
  "long-cell.csv": String
    .raw`printf '${ANNOTATED_HEADER}m,"'; yes 'a ""b"", c' | head -n ${MILLION} | tr -d '\n'; echo '"'`,
  "bad-lines.lp": `seq ${MILLION} | sed 's/.*/m,id=& state=idle/'`,
  "unclosed.lp": `echo 'm note="open'; seq ${MILLION} | sed 's/.*/m f=&/'`,
  "many-series.lp": `seq ${5 * MILLION} | sed 's/.*/m,id=& f=1/'`,
  "many-measurements.lp": `seq ${MILLION} | sed 's/.*/m&,id=a f=1/'`,
  "many-fields.lp": `seq ${MILLION} | sed 's/.*/m f&=1/'`,
} as const;

const endless = (text: string): string => String.raw`yes '${text}' | tr -d '\n'`;

/** Each with its format, the command that prints it, and how the refusal names the limit. */
const ENDLESS = [
  ["a line", "lp", `printf 'm,t='; ${endless("abcdefgh")}`, /--max-line-length/],
  ["a string", "lp", `printf 'm s="'; yes abcdefgh`, /--max-line-length/],
  ["a quoted cell", "csv", `printf '${ANNOTATED_HEADER}m,"'; yes abcdefgh`, /--max-line-length/],
  ["JSON nesting", "json", `printf '{"fields":'; ${endless('{"a":[')}`, /--max-line-length|nest|deep/],
] as const;

function row(bench: Bench, label: string, goal: Goal, job: () => Job): Row {
  return {
    job: label,
    goal,
    run: async () => ({
      lpkit: (await race([{ ...job(), cpus: bench.twoCores }], Math.ceil(bench.rounds / 3)))[0]!,
    }),
  };
}

function input({ workloads }: Bench, name: keyof typeof INPUTS): string {
  return workloads.derive(name, INPUTS[name]);
}

export const QUADRATIC: Section = {
  title: "Nothing is quadratic",
  rows(bench) {
    const timed = (label: string, job: () => Job): Row => row(bench, label, { seconds: SECONDS }, job);
    const failing = (command: string, name: keyof typeof INPUTS, prints: RegExp): Job => ({
      ...lpkit(bench, command, input(bench, name)),
      status: 1,
      prints,
    });
    return [
      timed(
        "`verify` 200,000 tags in a line",
        () => verify(bench, 1, input(bench, "many-tags.lp")),
      ),
      timed("`convert` 200,000 tags in a line", () => convert(bench, 1, input(bench, "many-tags.lp"))),
      timed("`inspect` 200,000 tags in a line", () => inspect(bench, 1, input(bench, "many-tags.lp"))),
      timed("`convert` a 10 MB cell", () => convert(bench, 1, input(bench, "long-cell.csv"))),
      timed("`verify` a million bad lines", () => failing("verify", "bad-lines.lp", /1,000,000 errors/)),
      timed(
        "`inspect` a million bad lines",
        () => failing("inspect", "bad-lines.lp", /1,000,000 bad records/),
      ),
      timed(
        "`verify` an unclosed string before a million lines",
        () => failing("verify", "unclosed.lp", /1,000,000 good points, 1 error/),
      ),
    ];
  },
};

export const NAMES: Section = {
  title: "Very many distinct names",
  rows: (bench) =>
    ([
      ["5 million series", "many-series.lp", 5 * MILLION],
      ["a million measurements", "many-measurements.lp", MILLION],
      ["a million fields", "many-fields.lp", MILLION],
    ] as const).flatMap(([label, name, points]) =>
      Object.entries({ verify, inspect }).map(([command, job]) =>
        row(bench, `\`${command}\` ${label}`, { seconds: SECONDS, megabytes: MEGABYTES }, () =>
          job(bench, points, input(bench, name)))
      )
    ),
};

export const NO_END: Section = {
  title: "Input with no end is refused",
  rows: (bench) =>
    ENDLESS.flatMap(([label, format, feed, prints]) =>
      [feed, `{ ${feed}; } | gzip -1`].map((source) =>
        row(
          bench,
          `\`convert\` ${label}${source === feed ? "" : ", gzipped"}`,
          { seconds: SECONDS, megabytes: ENDLESS_MEGABYTES },
          () => ({ ...lpkit(bench, "convert", "--format", format), feed: source, status: 1, prints }),
        )
      )
    ),
};
