// Finds the zone that a table names for its times, and the order of its rows, which places a repeated hour.

import { quote } from "../../../codec/quote.ts";
import { NANOSECONDS_IN } from "../../../codec/time.ts";
import { isAbbreviation } from "../../../core/time/abbreviations.ts";
import { TimeReader } from "../../../core/time/time_reader.ts";
import { findZone, parseOffset } from "../../../core/time/zone.ts";
import { timeFlags } from "../describe.ts";
import type { Warn } from "../fault.ts";
import type { Decisions } from "../options.ts";
import { wordsOf } from "./looks.ts";
import { most, probe, PROBE_ROWS, type Sample } from "./sample.ts";
import { timeTexts } from "./time_format.ts";

const OFFSET = /(?:(?:UTC?|GMT) ?|[([])([+\-−] ?\d\d?(?::?[0-5]\d)?)(?![\d.:])/i;
const IANA_NAME =
  /\b(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)\/[\w/+-]+/;

/** A Windows counter log names the minutes that lead from its clock to UTC. */
const BIAS = /^\(PDH-.*\((-?\d{1,3})\)$/;

const ZONE_LABEL = /\b(tz|zone|timezone|zeitzone|utc offset|gmt offset)\b/;

/** Rows further apart than the repeated hour is long cannot show it. */
const LONGEST_ROW_STEP = 3600;

function zoneIn(label: string): string | undefined {
  const [, bias] = BIAS.exec(label) ?? [];
  const size = Math.abs(Number(bias));
  const pair = (value: number): string => String(Math.floor(value)).padStart(2, "0");
  const zone = bias !== undefined
    ? `${Number(bias) > 0 ? "-" : "+"}${pair(size / 60)}:${pair(size % 60)}`
    : IANA_NAME.exec(label)?.[0] ?? OFFSET.exec(label)?.[1]?.replace(" ", "");
  return zone !== undefined && findZone(zone) ? zone : undefined;
}

/** The clocks of the first rows, in seconds, if they need a zone. */
function localTimes(sample: Sample, settings: Decisions): number[] {
  const { timeFormat: format, isInterval } = settings;
  if (format === "number") return [];
  const reader = new TimeReader({
    format,
    zone: "UTC",
    precision: "auto",
    isInferred: false,
    fractions: true,
    help: "",
    isInterval,
  });
  return sample.rows.slice(0, PROBE_ROWS * 4).map(timeTexts(sample, settings)).flatMap((text) => {
    reader.stretch = undefined;
    const time = reader.read(text, []);
    return typeof time === "bigint" && reader.stretch ? Number(time / NANOSECONDS_IN.s) : [];
  });
}

/** Warns of a zone that the table names in a way that cannot be followed. */
function warnOfZone(sample: Sample, time: readonly string[], warn: Warn): void {
  const unread = (cell: number, what: string, help: string): void =>
    warn({
      ...sample.placeOfLabel(cell),
      rule: "unread-zone",
      message: `${what}, but the times are read as UTC`,
      help,
    });
  const help = "name the zone with --timezone, as in Europe/Vienna or +01:00; --timezone UTC confirms UTC";
  for (const label of time) {
    const word = label.split(/[^A-Za-z]+/).find((word) =>
      isAbbreviation(word) || /^(local|lokal|LST|LT|Ortszeit)$/i.test(word)
    );
    if (word) return unread(sample.labels.indexOf(label), `column ${quote(label)} says ${quote(word)}`, help);
  }
  for (const [cell, label] of sample.labels.entries()) {
    const texts = ZONE_LABEL.test(wordsOf(label)) && !time.includes(label) ? probe(sample, cell) : [];
    const isZone = (text: string): boolean =>
      isAbbreviation(text) || IANA_NAME.test(text) || !!parseOffset(text);
    if (!most(texts, isZone)) continue;
    const joined = texts.every((text) => /^[+-]\d\d:?\d\d$/.test(text))
      ? `pass ${timeFlags([...time, label])} to join it, or `
      : "";
    return unread(cell, `column ${quote(label)} names the zone ${quote(texts.find(isZone)!)}`, joined + help);
  }
}

/** The usual step from row to row, if the rows are in order and close together. */
function findRowStep(locals: readonly number[], zoneName: string, isAll: boolean): number | undefined {
  const steps = locals.slice(1).map((local, i) => local - locals[i]!);
  const moves = steps.filter((step) => step !== 0).sort((a, b) => a - b);
  const usual = moves[moves.length >> 1];
  if (!usual || Math.abs(usual) > LONGEST_ROW_STEP) return undefined;
  if (moves.filter((step) => step * usual > 0).length * 2 <= moves.length) return undefined;
  // A file that passes through the hour only once does not show which of the two it is.
  const isTwice = (local: number): boolean => findZone(zoneName)!.stretchAt(local).happens === "twice";
  const passesOnce = isAll && steps.every((step) => step * usual > 0) && !isTwice(locals.at(-1)!);
  return passesOnce ? undefined : usual;
}

export function decideZone(
  sample: Sample,
  settings: Decisions,
  warn: Warn,
): Pick<Decisions, "timezone" | "rowStep"> {
  const { time = [], timezone: given } = settings;
  const label = time.find(zoneIn);
  const timezone = given ?? (label && zoneIn(label));
  const isFixed = (zone = "UTC"): boolean => parseOffset(zone) !== undefined;
  const needsZone = (): boolean =>
    localTimes({ ...sample, rows: sample.rows.slice(0, 5) }, settings).length > 0;
  if (timezone === undefined && needsZone()) warnOfZone(sample, time, warn);
  const own = label && zoneIn(label);
  if (own && isFixed(own) && parseOffset(own) !== parseOffset(timezone!) && needsZone()) {
    const message = `column ${quote(label)} names the zone ${own}, but --timezone ${given} is followed`;
    const help = "leave --timezone out to follow the column";
    warn({ ...sample.placeOfLabel(sample.labels.indexOf(label)), rule: "unread-zone", message, help });
  }
  if (isFixed(timezone)) return { timezone };
  return {
    timezone,
    rowStep: findRowStep(localTimes(sample, settings), timezone!, sample.rows.length <= PROBE_ROWS * 4),
  };
}
