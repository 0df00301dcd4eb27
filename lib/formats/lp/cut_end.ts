import { toText } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { Pair, Scan, type Scanner } from "../../codec/scanner.ts";
import { describeShortValue } from "../cut_end.ts";

interface Ending {
  readonly measurement: string;
  readonly time: string;
  readonly keys: readonly string[];
  readonly kind: Kind;
  readonly value: string;
}

function endingOf(scanner: Scanner, line: Uint8Array): Ending | undefined {
  if (scanner.scan(line, 0, line.length, true) !== Scan.Point) return undefined;
  const { pairs, tagCount, pairCount } = scanner;
  const keys: string[] = [];
  for (let row = tagCount * Pair.Width; row < pairCount * Pair.Width; row += Pair.Width) {
    keys.push(toText(line, pairs[row + Pair.Key], pairs[row + Pair.Value]));
  }
  const last = (pairCount - 1) * Pair.Width;
  return {
    measurement: toText(line, scanner.start, scanner.measurementEnd),
    time: toText(line, scanner.timeStart, scanner.end),
    keys,
    kind: pairs[last + Pair.Kind]!,
    value: toText(line, pairs[last + Pair.Value], pairs[last + Pair.End]),
  };
}

function describeShortFields(last: Ending, peers: readonly Ending[]): string | undefined {
  const { keys, kind, value } = last;
  const longer = peers.filter((peer) => keys.every((key, i) => peer.keys[i] === key));
  if (longer.length === 0) return undefined;
  if (longer.every((peer) => peer.keys.length > keys.length)) {
    return "it has fewer fields than those above it";
  }
  const isWhole = (peer: Ending): boolean => peer.kind === Kind.Integer || peer.kind === Kind.Unsigned;
  if (kind === Kind.Float && longer.every(isWhole)) {
    return "its last number lacks the suffix of those above it";
  }
  return describeShortValue(value, longer.map((peer) => peer.value));
}

/** What the last of some lines lacks, if it is a point that seems to be cut. */
export function describeCutPoint(scanner: Scanner, lines: readonly Uint8Array[]): string | undefined {
  const endings = lines.map((line) => endingOf(scanner, line));
  const last = endings.pop();
  const earlier = endings.filter((ending) => ending !== undefined);
  if (!last || earlier.length === 0) return undefined;
  const times = earlier.map(({ time }) => time);
  if (describeShortValue(last.time, times)) {
    return last.time === ""
      ? "it lacks the timestamp of those above it"
      : "its timestamp is shorter than those above it";
  }
  if (last.time !== "") return undefined;
  return describeShortFields(last, earlier.filter(({ measurement }) => measurement === last.measurement));
}
