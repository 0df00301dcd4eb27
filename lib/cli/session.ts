// Turns the flags that commands share into inputs, reading options and a reporter.

import type { DialectName } from "../codec/dialect.ts";
import { plural, quote } from "../codec/quote.ts";
import { MAX_RECORD_LENGTH } from "../codec/scanner.ts";
import { FIELD_TYPES, type FieldType } from "../codec/values.ts";
import { type Exit, usageError } from "../core/report/failure.ts";
import { Stopped } from "../core/report/finding.ts";
import { type RejectionPolicy, Reporter } from "../core/report/reporter.ts";
import { closest } from "../core/report/suggest.ts";
import { isRule, type Rule, RULES } from "../core/rules/catalog.ts";
import { checkCsvOptions, type CsvOptions } from "../formats/csv/options.ts";
import { resolveEncoding } from "../io/encodings.ts";
import { urlInput } from "../io/http_input.ts";
import { fileInput, type Input, standardInput } from "../io/inputs.ts";
import { progressBar } from "../io/progress.ts";
import { PipeClosed } from "../io/system_error.ts";
import { type Stream, type Terminal, usesColour } from "../io/terminal.ts";
import { ErrorsFile } from "../pipeline/errors_file.ts";
import type { ReadOptions } from "../pipeline/pipeline.ts";
import { BLOCK_SIZE } from "../pipeline/reader_driver.ts";
import type { Invocation } from "./command.ts";
import { type FlagValues, offer, wholeNumber } from "./flags.ts";
import { httpOptionsOf } from "./http_flags.ts";
import type { BAD_RECORD_FLAGS, READING_FLAGS, REPORT_FLAGS } from "./shared_flags.ts";

type Reading = Invocation<typeof READING_FLAGS>;

/** A piece of input of this share of a block, 16 kB, is worth the millisecond that compiling the SIMD code takes. */
const SIMD_SHARE = 16;

/** The files, URLs and standard input of a command line, in its order. */
export function inputsOf({ flags, given, terminal }: Pick<Reading, "flags" | "given" | "terminal">): Input[] {
  const inputs = given.flatMap(({ name, value }) => {
    if (name === "url") return [urlInput(value, httpOptionsOf({ flags, terminal }))];
    if (name !== undefined && name !== "file") return [];
    return [value === "-" ? standardInput(terminal) : fileInput(value)];
  });
  if (inputs.length > 0) return inputs;
  if (terminal.inputIsTerminal) {
    throw usageError("no input", "name a file, pipe data in, or pass - to type it");
  }
  return [standardInput(terminal)];
}

function fieldTypesOf(pairs: readonly string[]): [string, FieldType][] {
  return pairs.map((pair) => {
    const [, column, word] = /^(.*)=([^=]*)$/s.exec(pair) ?? [];
    if (word === undefined) throw usageError(`--field-type takes COLUMN=TYPE, not ${quote(pair)}`);
    const type = FIELD_TYPES.find((name) => name === word);
    if (!type) throw usageError(`--field-type: unknown type ${quote(word)}`, offer(word, FIELD_TYPES));
    return [column!, type];
  });
}

function csvOptionsOf({ flags, terminal }: Pick<Reading, "flags" | "terminal">): CsvOptions {
  const explains = (): boolean =>
    flags.debug || (!flags.quiet && (flags.report ?? "text") === "text" && terminal.err.isTerminal);
  return checkCsvOptions({
    measurement: flags.measurement,
    tags: flags.tag,
    time: flags.time.length > 0 ? flags.time : undefined,
    timeFormat: flags["time-format"],
    timezone: flags.timezone,
    fieldTypes: fieldTypesOf(flags["field-type"]),
    ignore: flags.ignore,
    nulls: flags.null,
    separator: flags.separator,
    decimal: flags.decimal === "point" ? "." : flags.decimal === "comma" ? "," : flags.decimal,
    header: flags.header,
    skipHeader: wholeNumber("skipHeader", flags.skipHeader),
    plainLabels: flags.xIgnoreDataTypeInColumnName,
    onDecided: (text, kind) => (kind === "plain" ? explains() : flags.debug) && terminal.err.write(text),
  });
}

export function readOptionsOf(
  invocation: Pick<Reading, "flags" | "terminal">,
  dialect: DialectName = "go",
): ReadOptions {
  const { flags, terminal } = invocation;
  const blockSize = wholeNumber("block-size", flags["block-size"], 1, 1 << 24);
  return {
    format: flags.format,
    encoding: flags.encoding === undefined ? undefined : resolveEncoding(flags.encoding),
    compression: flags.compression,
    threads: wholeNumber("threads", flags.threads, 1, 64),
    blockSize,
    progress: flags.quiet ? undefined : progressBar(terminal),
    csv: csvOptionsOf(invocation),
    settings: {
      dialect,
      precision: flags.precision,
      maxLineLength: wholeNumber("max-line-length", flags["max-line-length"], 1, 200_000_000) ??
        MAX_RECORD_LENGTH,
      simdFrom: Math.min(blockSize ?? BLOCK_SIZE, BLOCK_SIZE) / SIMD_SHARE,
      selection: { databases: flags["from-db"], retentionPolicies: flags["from-rp"] },
    },
  };
}

export function ruleNamed(name: string): Rule {
  if (isRule(name)) return name;
  const nearest = closest(name, Object.keys(RULES));
  throw usageError(
    `unknown rule ${quote(name)}`,
    nearest ? `did you mean ${nearest}?` : "lpkit explain lists the rules",
  );
}

export function ignoredRules(flags: FlagValues<typeof REPORT_FLAGS>): Set<Rule> {
  return new Set(flags["ignore-rule"].flatMap((names) => names.split(",")).map(ruleNamed));
}

export function reporterOf(
  flags: FlagValues<typeof REPORT_FLAGS>,
  terminal: Terminal,
  stream: Stream,
  policy: RejectionPolicy,
): Reporter {
  const format = flags.report ?? "text";
  return new Reporter({
    format,
    write: (text) => stream.write(text),
    colour: format === "text" && usesColour(terminal, stream),
    quiet: flags.quiet,
    strict: flags.strict,
    ignored: ignoredRules(flags),
    maxRepeats: wholeNumber("max-repeats", flags["max-repeats"]),
  }, policy);
}

/** Runs `work`, and returns the reporter's status however bad data or a closed pipe ends it. */
export async function underReport(
  reporter: Reporter,
  terminal: Terminal,
  work: () => Promise<void>,
): Promise<Exit> {
  try {
    await work();
  } catch (error) {
    if (error instanceof PipeClosed) error.status = reporter.status;
    if (!(error instanceof Stopped)) throw error;
  } finally {
    terminal.status("");
  }
  return reporter.status;
}

/**
 * Runs a command that reports on standard error and fails for a bad record, unless it is told to skip such
 * records or, which in `influx write` means the same, to save them.
 */
export async function withBadRecords(
  { flags, terminal }: Pick<Invocation<typeof REPORT_FLAGS & typeof BAD_RECORD_FLAGS>, "flags" | "terminal">,
  inputs: readonly Input[],
  work: (reporter: Reporter) => Promise<void>,
  otherwise: "stop" | "report" = "stop",
): Promise<Exit> {
  const path = flags["errors-file"];
  const errors = path === undefined ? undefined : new ErrorsFile(path, inputs);
  const action = flags.skipRowOnError || errors ? "skip" : otherwise;
  const reporter = reporterOf(flags, terminal, terminal.err, { action, keep: errors?.keep });
  let readAll = false;
  try {
    const status = await underReport(reporter, terminal, async () => {
      await work(reporter);
      readAll = true;
    });
    reporter.summarize("if folded");
    if (action === "skip" && reporter.rejected > 0) {
      reporter.say(
        `${plural(reporter.rejected, "bad record")} skipped${errors ? `, and saved in ${errors.names}` : ""}`,
      );
    }
    return status;
  } finally {
    errors?.close(readAll);
  }
}
