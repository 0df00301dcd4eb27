import { toText } from "../../codec/bytes.ts";

/** Enough for the comments above a first sample. */
const GLANCE_LENGTH = 4096;

const DESCRIPTION = /^# (HELP [a-z_:][\w:]* |TYPE [a-z_:][\w:]* [a-z]+$)/im;
const SAMPLE =
  /^[a-z_:][\w:]*( ?\{.*\} ?|[ \t]+)([-+]?[\d.]+(e[-+]?\d+)?|[-+]?Inf|NaN)([ \t]+-?[\d.]+)?( # .*)?$/i;

/** With neither comments nor labels, a sample could be a point that lacks its field, so it takes two, named as metrics are. */
export function isPrometheusText(head: Uint8Array): boolean {
  const text = toText(head.subarray(0, GLANCE_LENGTH)).replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  const lines = text.split("\n").slice(0, head.length > GLANCE_LENGTH ? -1 : undefined).map((line) =>
    line.trim()
  );
  const [first, second] = lines.filter((line) => line !== "" && !line.startsWith("#"));
  if (first !== undefined && !SAMPLE.test(first)) return false;
  const isMetric = (line: string | undefined): boolean =>
    line !== undefined && SAMPLE.test(line) && /^[a-z]+_/.test(line);
  return DESCRIPTION.test(text) || /^[\w:]+ ?\{\w+="/.test(first ?? "") ||
    (isMetric(first) && isMetric(second));
}
