import { quote } from "../../codec/quote.ts";
import { floorDivide, NANOSECONDS_IN } from "../../codec/time.ts";
import { usageError } from "../../core/report/failure.ts";
import { parseCron } from "./cron.ts";

export interface Schedule {
  readonly kind: "schedule";
  /** The first tick after a time, both in nanoseconds. */
  next(after: bigint): bigint | undefined;
}

export type TriggerSpec =
  | { readonly kind: "write"; /** Undefined for all tables. */ readonly table: string | undefined }
  | Schedule
  | { readonly kind: "request"; readonly path: string };

const SECOND = NANOSECONDS_IN.s;
const DAY = 24n * NANOSECONDS_IN.h;
const YEAR = DAY * 36525n / 100n;

/** The units of Rust's humantime, which InfluxDB 3 uses. They are not Go's. */
const UNITS: readonly (readonly [RegExp, bigint])[] = [
  [/^(nanos|nsec|ns)$/, 1n],
  [/^(usec|us|µs)$/, NANOSECONDS_IN.us],
  [/^(millis|msec|ms)$/, NANOSECONDS_IN.ms],
  [/^(seconds?|secs?|s)$/, SECOND],
  [/^(minutes?|mins?|m)$/, NANOSECONDS_IN.m],
  [/^(hours?|hrs?|h)$/, NANOSECONDS_IN.h],
  [/^(days?|d)$/, DAY],
  [/^(weeks?|wks?|w)$/, 7n * DAY],
  [/^(months?|M)$/, DAY * 3044n / 100n],
  [/^(years?|yrs?|y)$/, YEAR],
];

function parsePeriod(text: string): bigint {
  let period = 0n;
  const rest = text.replace(/(\d+)\s*([^\d\s]+)/g, (part, count, name) => {
    const unit = UNITS.find(([names]) => names.test(name))?.[1];
    period += BigInt(count) * (unit ?? 0n);
    return unit ? "" : part;
  });
  if (rest.trim() === "" && period >= NANOSECONDS_IN.ms && period <= YEAR) return period;
  throw usageError(
    `every: takes a duration from 1ms to 1y, not ${quote(text)}`,
    "write it as in 10s, 5m or 1h 30m",
  );
}

export function cronSchedule(expression: string): Schedule {
  const nextSecond = parseCron(expression);
  return {
    kind: "schedule",
    next(after): bigint | undefined {
      const second = nextSecond(Number(floorDivide(after, SECOND)));
      return second === undefined ? undefined : BigInt(second) * SECOND;
    },
  };
}

export function parseTriggerSpec(text: string): TriggerSpec {
  if (text === "all_tables") return { kind: "write", table: undefined };
  const [, kind, rest = ""] = /^(\w+):\s*(\S.*?)\s*$/s.exec(text) ?? [];
  if (kind === "table") return { kind: "write", table: rest };
  if (kind === "request") return { kind: "request", path: rest };
  if (kind === "cron") return cronSchedule(rest);
  if (kind === "every") {
    const period = parsePeriod(rest);
    return { kind: "schedule", next: (after) => (floorDivide(after, period) + 1n) * period };
  }
  throw usageError(
    `${quote(text)} is no trigger`,
    "write all_tables, table:NAME, every:DURATION, cron:EXPRESSION or request:PATH",
  );
}
