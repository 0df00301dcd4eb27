// Reduces each field of each series to one value for each window of time: the mean of numbers, as a float,
// and the last of anything else. The value gets the time at which its window starts.
//
//   lpkit transform points.lp --plugin downsample.ts --plugin-arg seconds=300
//
// Each field of a series must run forward in time, as it does in an export. Only its open window is kept.

import type { PluginApi, PluginArgs, Point, TableBatch } from "lpkit";

interface Window {
  readonly series: Point;
  readonly field: string;
  readonly start: bigint;
  count: number;
  sum: number;
  last?: string | boolean;
}

function close(api: PluginApi, { series, field, start, count, sum, last }: Window): void {
  const fields = new Map([[field, last ?? sum / count]]);
  api.write({ measurement: series.measurement, tags: series.tags, fields, time: start });
}

export function processWrites(api: PluginApi, tableBatches: TableBatch[], args: PluginArgs): void {
  const { seconds = "60" } = args;
  if (!/^[1-9]\d*$/.test(seconds)) throw new Error(`seconds must be a whole number above 0, not ${seconds}`);
  const length = BigInt(seconds) * 1_000_000_000n;
  const windows = api.cache as Map<string, Window>;

  for (const point of tableBatches.flatMap((table) => table.points)) {
    const series = point.key();
    if (point.time === undefined) throw new Error(`a point of ${series} has no time`);
    const start = point.time - (point.time % length + length) % length;
    for (const [field, { value }] of point.fields) {
      const key = `${series}\n${field}`;
      let window = windows.get(key);
      if (window && start < window.start) throw new Error(`field ${field} of ${series} goes back in time`);
      if (window?.start !== start) {
        if (window) close(api, window);
        windows.set(key, window = { series: point, field, start, count: 0, sum: 0 });
      }
      if (typeof value === "string" || typeof value === "boolean") window.last = value;
      else window.sum += Number(value);
      window.count++;
    }
  }
}

export function finish(api: PluginApi): void {
  for (const window of api.cache.values()) close(api, window as Window);
  api.cache.clear();
}
