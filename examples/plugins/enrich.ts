// Adds tags to points from a table, such as the site and owner of each host.
//
//   lpkit transform points.lp --plugin enrich.ts --plugin-arg tag=host --plugin-arg table=hosts.json
//
// The table is a JSON object with the new tags for each value of the tag: {"web1": {"site": "vienna"}}

import { readFileSync } from "node:fs";
import type { PluginApi, PluginArgs, TableBatch } from "lpkit";

type Table = Map<string, Record<string, string>>;

export function processWrites(api: PluginApi, tableBatches: TableBatch[], args: PluginArgs): void {
  const { tag, table: path } = args;
  if (!tag || !path) throw new Error("pass --plugin-arg tag=KEY and --plugin-arg table=FILE");
  if (!api.cache.has("table")) {
    api.cache.set("table", new Map(Object.entries(JSON.parse(readFileSync(path, "utf8")))));
  }
  const table = api.cache.get("table") as Table;

  for (const { points } of tableBatches) {
    for (const point of points) {
      const value = point.getTag(tag);
      if (value !== undefined && !table.has(value)) {
        api.warn(`${path} has no entry for ${tag} ${value}`);
        table.set(value, {});
      }
      for (const [key, text] of Object.entries(table.get(value ?? "") ?? {})) {
        // A tag that the point has is never replaced.
        if (point.getTag(key) === undefined) point.setTag(key, text);
      }
      api.write(point);
    }
  }
}
