// The flags that say which server to check against, and how it is configured.

import { parseDuration } from "../codec/duration.ts";
import { quote } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import type { Rule } from "../core/rules/catalog.ts";
import { readTextFile } from "../io/inputs.ts";
import { type BucketSchemas, parseBucketSchema } from "../tasks/checks/bucket_schema.ts";
import type { CheckOptions } from "../tasks/checks/policy.ts";
import { LIMIT_NAMES, limitsFor, type StatedLimits } from "../tasks/checks/stated_limits.ts";
import type { Target } from "../tasks/checks/targets.ts";
import { type FlagValues, group, wholeNumber } from "./flags.ts";

export const LIMIT_FLAGS = group("The server's limits, if they are not its defaults", {
  "max-columns": { value: "N", help: "Columns in a measurement, counting time" },
  "max-tables": { value: "N", help: "Measurements" },
  "max-key-length": {
    value: "BYTES",
    help: "A series key with a field key; for InfluxDB 3, one name or tag value",
  },
  "max-string-length": { value: "BYTES", help: "A string field" },
});

export const CHECK_FLAGS = {
  ...group("Further checks", {
    retention: { value: "DURATION", help: "Refuse points that a retention such as 30d would not keep" },
    duplicates: { help: "Warn of points that overwrite others; takes 21 to 43 bytes of memory a point" },
    schema: {
      value: "MEASUREMENT=FILE",
      multiple: true,
      help: "Check against a Cloud bucket's columns file",
    },
  }),
  ...LIMIT_FLAGS,
} as const;

export function statedLimitsOf(flags: Partial<FlagValues<typeof LIMIT_FLAGS>>): StatedLimits | undefined {
  const given = LIMIT_NAMES.filter((name) => flags[name] !== undefined);
  if (given.length === 0) return undefined;
  return Object.fromEntries(given.map((name) => [name, wholeNumber(name, flags[name], 1)]));
}

function oldestSecond(retention: string | undefined): number | undefined {
  if (retention === undefined || /^inf(inite)?$/i.test(retention)) return undefined;
  const length = parseDuration(retention, true)?.nanoseconds;
  if (length === undefined || length < 0n) {
    throw usageError(`--retention takes a duration such as 72h, 30d or 4w, not ${quote(retention)}`);
  }
  // To InfluxDB, a retention of 0 is for ever.
  return length === 0n ? undefined : Math.floor(Date.now() / 1000 - Number(length) / 1e9);
}

function bucketSchemas(pairs: readonly string[]): BucketSchemas | undefined {
  if (pairs.length === 0) return undefined;
  return new Map(pairs.map((pair) => {
    const [, measurement, path] = /^(.+?)=(.+)$/s.exec(pair) ?? [];
    if (path === undefined) throw usageError(`--schema takes MEASUREMENT=FILE, not ${quote(pair)}`);
    return [measurement!, parseBucketSchema(readTextFile(path), path)];
  }));
}

export function checkOptionsOf(
  flags: Partial<FlagValues<typeof CHECK_FLAGS>>,
  target: Target,
  ignored: ReadonlySet<Rule>,
): CheckOptions {
  return {
    target,
    limits: limitsFor(statedLimitsOf(flags), target),
    overrides: Object.fromEntries(Array.from(ignored, (rule) => [rule, "off"])),
    oldestSecond: oldestSecond(flags.retention),
    duplicates: flags.duplicates,
    bucketSchemas: bucketSchemas(flags.schema ?? []),
  };
}
