import { abbreviatedOffset } from "./abbreviations.ts";
import { DAY } from "./calendar.ts";

/** Local times from `from` up to `to`, in seconds, that share an offset from UTC. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly offset: number;
  /** Set where the clocks change: how often these times happen. */
  readonly happens?: "twice" | "never";
  /** There too: the offsets before the change and after it. */
  readonly between?: readonly [number, number];
}

export interface Zone {
  stretchAt(local: number): Stretch;
  /** The offset that one of the zone's own abbreviations stands for around a time. */
  offsetNamed(abbreviation: string, local: number): number | undefined;
}

/** Past every time that can be stored. */
const FOREVER = 1e12;

/** Changes of the clocks are looked up for a span at a time, by probing. None lasts less than a probe. */
const PROBE = 4 * DAY;
const SPAN = 96 * PROBE;

/** Reads `+05:30`, `-0700`, `UTC-7`, `GMT` or `Z` into seconds east of UTC. */
export function parseOffset(text: string): number | undefined {
  const match = /^(?:UTC?|GMT|Z)?(?:([+\-−])(\d\d?)(?::?([0-5]\d)(?::(\d\d))?)?)?$/i.exec(text);
  const [, sign = "+", hours = 0, minutes = 0, seconds = 0] = match ?? [];
  if (!match || text === "" || Number(hours) > 23) return undefined;
  return (sign === "+" ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

class NamedZone implements Zone {
  readonly #format: Intl.DateTimeFormat;
  readonly #spans = new Map<number, Stretch[]>();

  constructor(timeZone: string | undefined) {
    this.#format = new Intl.DateTimeFormat("en-US", {
      timeZone,
      year: "numeric",
      timeZoneName: "longOffset",
    });
  }

  stretchAt(local: number): Stretch {
    const span = Math.floor(local / SPAN);
    let stretches = this.#spans.get(span);
    if (!stretches) this.#spans.set(span, stretches = this.#survey(span * SPAN, (span + 1) * SPAN));
    return stretches.find(({ from, to }) => local >= from && local < to)!;
  }

  offsetNamed(abbreviation: string, local: number): number | undefined {
    const offsets = [-180, -90, 0, 90, 180].map((days) => this.stretchAt(local + days * DAY).offset);
    return abbreviatedOffset(abbreviation, Math.min(...offsets), Math.max(...offsets));
  }

  #offsetAt(instant: number): number {
    return parseOffset(/GMT.*$/.exec(this.#format.format(instant * 1000))?.[0] ?? "GMT") ?? 0;
  }

  /** The first instant after `from`, up to `to`, whose offset is not `offset`. */
  #changeIn(from: number, to: number, offset: number): number {
    if (to - from === 1) return to;
    const middle = Math.floor((from + to) / 2);
    return this.#offsetAt(middle) === offset
      ? this.#changeIn(middle, to, offset)
      : this.#changeIn(from, middle, offset);
  }

  #survey(start: number, end: number): Stretch[] {
    const stretches: Stretch[] = [];
    let from = start;
    let before = this.#offsetAt(start - PROBE);
    for (let probe = start; probe <= end + PROBE; probe += PROBE) {
      const after = this.#offsetAt(probe);
      if (after === before) continue;
      const change = this.#changeIn(probe - PROBE, probe, before);
      const [first, last] = [change + Math.min(before, after), change + Math.max(before, after)];
      // Go looks the local time up as if it were UTC, and corrects that once. lpkit picks the same instant.
      const offset = this.#offsetAt(first - this.#offsetAt(first));
      stretches.push(
        { from, to: first, offset: before },
        {
          from: first,
          to: last,
          offset,
          happens: after < before ? "twice" : "never",
          between: [before, after],
        },
      );
      [from, before] = [last, after];
    }
    return [...stretches, { from, to: end, offset: before }];
  }
}

const namedZones = new Map<string, Zone>();

/** The zone of an IANA name, an offset or `Local`, if there is one. */
export function findZone(name: string): Zone | undefined {
  const offset = parseOffset(name);
  if (offset !== undefined) {
    const stretch = { from: -FOREVER, to: FOREVER, offset };
    return { stretchAt: () => stretch, offsetNamed: () => undefined };
  }
  // Some engines know more three-letter names than IANA does, and take BST for Bangladesh.
  if (/^[a-z]{3}$/i.test(name) && !/^([CEMW]ET|[EMH]ST|UCT|PRC|RO[CK])$/i.test(name)) return undefined;
  const key = name.toLowerCase();
  try {
    if (!namedZones.has(key)) namedZones.set(key, new NamedZone(key === "local" ? undefined : name));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return namedZones.get(key);
}
