// Turns the flags that commands share into the session that tasks take.

import type { DialectName } from "../codec/dialect.ts";
import { quote } from "../codec/quote.ts";
import { MAX_RECORD_LENGTH } from "../codec/scanner.ts";
import { FIELD_TYPES, type FieldType } from "../codec/values.ts";
import type { ErrorBudget } from "../core/report/error_budget.ts";
import { usageError } from "../core/report/failure.ts";
import type { ReportSettings } from "../core/report/reporter.ts";
import { ruleNamed } from "../core/report/rule_named.ts";
import type { Rule } from "../core/rules/catalog.ts";
import { checkTableOptions, type TableOptions } from "../formats/table/options.ts";
import { isServerAddress } from "../formats/live/input.ts";
import { resolveEncoding } from "../io/encodings.ts";
import { urlInput } from "../io/http_input.ts";
import { fileInput, type Input, standardInput } from "../io/inputs.ts";
import { progressBar } from "../io/progress.ts";
import type { ReadOptions } from "../pipeline/pipeline.ts";
import { simdThreshold } from "../pipeline/reader_driver.ts";
import type { Session } from "../tasks/session.ts";
import type { Invocation } from "./command.ts";
import { guardAgainstRedirection, guardSettingsFiles } from "./file_flags.ts";
import { offer } from "../core/report/suggest.ts";
import { type FlagValues, wholeNumber } from "./flags.ts";
import { httpOptionsOf } from "./http_flags.ts";
import { sourceServer } from "./server_inputs.ts";
import type { BAD_RECORD_FLAGS, READING_FLAGS, REPORT_FLAGS } from "./shared_flags.ts";

type Reading = Invocation<typeof READING_FLAGS>;

/** The files, URLs, servers and standard input of a command line, in its order. */
export function inputsOf({ flags, given, terminal }: Pick<Reading, "flags" | "given" | "terminal">): Input[] {
  const inputs = given.flatMap(({ name, value }) => {
    if (name === "url") return [urlInput(value, httpOptionsOf({ flags, terminal }))];
    if (name === undefined && isServerAddress(value)) return [sourceServer({ flags, terminal }, value)];
    if (name !== undefined && name !== "file") return [];
    return [value === "-" ? standardInput(terminal) : fileInput(value)];
  });
  if (inputs.length === 0 && terminal.inputIsTerminal) {
    throw usageError("no input", "name a file, pipe data in, or pass - to type it");
  }
  if (inputs.length === 0) inputs.push(standardInput(terminal));
  guardAgainstRedirection(inputs, terminal);
  return inputs;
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

function csvOptionsOf({ flags, terminal }: Pick<Reading, "flags" | "terminal">): TableOptions {
  const explains = (): boolean =>
    flags.debug || (!flags.quiet && (flags.report ?? "text") === "text" && terminal.err.isTerminal);
  return checkTableOptions({
    measurement: flags.measurement,
    measurementColumn: flags["measurement-column"],
    records: flags.records,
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
    maxExpansion: wholeNumber("max-expansion", flags["max-expansion"], 1),
    maxBlockSize: wholeNumber("max-block-size", flags["max-block-size"], 1, 2 ** 31 - 1),
    sheets: flags.sheet,
    threads: wholeNumber("threads", flags.threads, 1, 64),
    blockSize,
    progress: flags.quiet ? undefined : progressBar(terminal),
    csv: csvOptionsOf(invocation),
    bounds: Object.entries(flags).flatMap(([flag, value]) =>
      flag === "start" || flag === "end"
        ? [value ?? []].flat().map((text) => [flag, String(text)] as const)
        : []
    ),
    settings: {
      dialect,
      precision: flags.precision,
      maxLineLength: wholeNumber("max-line-length", flags["max-line-length"], 1, 200_000_000) ??
        MAX_RECORD_LENGTH,
      simdFrom: simdThreshold(blockSize),
      selection: { databases: flags["from-db"], retentionPolicies: flags["from-rp"] },
    },
  };
}

export function ignoredRules(flags: FlagValues<typeof REPORT_FLAGS>): Set<Rule> {
  return new Set(flags["ignore-rule"].flatMap((names) => names.split(",")).map(ruleNamed));
}

export function reportSettingsOf(flags: FlagValues<typeof REPORT_FLAGS>): ReportSettings {
  return {
    format: flags.report ?? "text",
    quiet: flags.quiet,
    strict: flags.strict,
    ignored: ignoredRules(flags),
    maxRepeats: wholeNumber("max-repeats", flags["max-repeats"]),
  };
}

function errorBudgetOf(text: string | undefined): ErrorBudget | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text)) return { count: Number(text) };
  const percent = Number(/^(\d*\.?\d+)%$/.exec(text)?.[1]);
  if (percent <= 100) return { percent };
  throw usageError(`--max-errors takes a count such as 10, or a share such as 0.5%, not ${quote(text)}`);
}

/** For a command with the flags that read points, and perhaps those for bad records. */
export function sessionOf(invocation: Reading, dialect?: DialectName, inputs?: readonly Input[]): Session {
  const flags: Reading["flags"] & Partial<FlagValues<typeof BAD_RECORD_FLAGS>> = invocation.flags;
  guardSettingsFiles(invocation.given);
  return {
    terminal: invocation.terminal,
    reading: readOptionsOf(invocation, dialect),
    report: reportSettingsOf(flags),
    badRecords: {
      skips: flags.skipRowOnError,
      errorsFile: flags["errors-file"],
      maxErrors: errorBudgetOf(flags["max-errors"]),
    },
    inputs: inputs ?? inputsOf(invocation),
  };
}
