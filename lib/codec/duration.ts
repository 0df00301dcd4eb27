const GO_UNITS: Readonly<Record<string, bigint>> = {
  ns: 1n,
  us: 1_000n,
  "µs": 1_000n,
  "μs": 1_000n,
  ms: 1_000_000n,
  s: 1_000_000_000n,
  m: 60_000_000_000n,
  h: 3_600_000_000_000n,
};

const DAY = 86_400_000_000_000n;
const CALENDAR_UNITS: Readonly<Record<string, bigint>> = { ...GO_UNITS, d: DAY, w: 7n * DAY };

/**
 * Reads a duration as Go writes it, such as `1h30m` or `-1.5s`, into nanoseconds. With `days`, `d` and `w`
 * are units too, as in InfluxQL. `isExact` is false if a fraction of a nanosecond was cut off.
 */
export function parseDuration(
  text: string,
  days = false,
): { nanoseconds: bigint; isExact: boolean } | undefined {
  const body = text.replace(/^[+-]/, "");
  if (body === "" || body.length > 200) return undefined;
  const units = days ? CALENDAR_UNITS : GO_UNITS;
  const part = /(\d*)(?:\.(\d*))?([^\d.]+)/y;
  let nanoseconds = 0n;
  let isExact = true;
  while (body !== "0" && part.lastIndex < body.length) {
    const [, whole = "", fraction = "", unit = ""] = part.exec(body) ?? [];
    if (whole + fraction === "" || !Object.hasOwn(units, unit)) return undefined;
    const scaled = BigInt(whole + fraction) * units[unit]!;
    const scale = 10n ** BigInt(fraction.length);
    nanoseconds += scaled / scale;
    isExact &&= scaled % scale === 0n;
  }
  return { nanoseconds: text.startsWith("-") ? -nanoseconds : nanoseconds, isExact };
}
