// `storage report-db`: the series of each measurement, policy and database. A series that is in two policies
// counts once for its database, as it does for the server.

import { parseSeries, textOf } from "../../formats/tsm/files/keys.ts";
import { liveSeriesOf } from "../../formats/tsm/shard/live_values.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { goQuote } from "../inspect/schema_file.ts";
import { DistinctCounts } from "./counts.ts";
import type { ReportOptions } from "./report_files.ts";
import type { StorageRun } from "./run.ts";
import { alignedLines } from "./table.ts";

/** By how many names a row has: the total, a database, a policy, a measurement. */
export const ROLLUPS = ["t", "d", "r", "m"] as const;

interface Node {
  /** Its heading in the counts. */
  readonly id: string;
  readonly children: Map<string, Node>;
  readonly tagKeys: Set<string>;
}

interface Row {
  readonly names: readonly string[];
  readonly series: number;
  readonly fields: number;
  readonly tagTotal: number;
  readonly tags: readonly (readonly [string, number])[];
}

class Rollup {
  readonly #root = this.#node();
  readonly #counts: DistinctCounts;
  readonly #isDetailed: boolean;

  constructor({ isExact, isDetailed }: ReportOptions) {
    this.#counts = new DistinctCounts(isExact);
    this.#isDetailed = isDetailed;
  }

  add(names: readonly string[], key: string, measurement: string, fields: readonly { name: string }[]): void {
    let node = this.#root;
    const ids = names.map((name) => {
      if (!node.children.has(name)) node.children.set(name, this.#node(`${node.id}${node.children.size}.`));
      return (node = node.children.get(name)!).id;
    });
    this.#counts.add(key, ...ids);
    if (!this.#isDetailed) return;
    const fieldHeadings = ids.map((id) => `${id} fields`);
    for (const { name } of fields) this.#counts.add(`${measurement}\n${name}`, ...fieldHeadings);
    for (const [tagKey, value] of parseSeries(key).tags) {
      node.tagKeys.add(tagKey);
      this.#counts.add(
        `${measurement}\n${tagKey}\n${value}`,
        `${node.id} tag ${tagKey}`,
        ...ids.map((id) => `${id} tags`),
      );
    }
  }

  /** Each row comes after those that it sums up. */
  *rows(node = this.#root, names: readonly string[] = []): Generator<Row> {
    for (const name of [...node.children.keys()].sort()) {
      yield* this.rows(node.children.get(name)!, [...names, name]);
    }
    const parts = node === this.#root ? [...node.children.values()] : [node];
    const count = (what: string): number =>
      parts.reduce((sum, { id }) => sum + this.#counts.count(id + what), 0);
    const tags = [...node.tagKeys].sort().map((key) => [textOf(key), count(` tag ${key}`)] as const);
    yield { names, series: count(""), fields: count(" fields"), tagTotal: count(" tags"), tags };
  }

  #node(id = ""): Node {
    return { id, children: new Map(), tagKeys: new Set() };
  }
}

export async function reportDatabases(
  run: StorageRun,
  paths: readonly string[],
  options: ReportOptions & { readonly rollup: typeof ROLLUPS[number] },
): Promise<object> {
  const { isExact, isDetailed } = options;
  const rollup = new Rollup(options);
  await run.eachShard(paths, async ({ place }, files) => {
    for (const { key, measurement, fields } of liveSeriesOf(files, run.report)) {
      rollup.add([place?.folder ?? "", place?.policy ?? "", textOf(measurement)], key, measurement, fields);
      await takeTurnIfDue();
    }
  });
  const rows = [...rollup.rows()].filter(({ names }) => names.length <= ROLLUPS.indexOf(options.rollup));
  const header = ["DB", "RP", "measurement", "series", ...isDetailed ? ["fields", "tag total", "tags"] : []];
  const cells = rows.map(({ names, series, fields, tagTotal, tags }) => {
    const [db = isExact ? "Total" : "Total (est.)", rp = "", measurement = ""] = names.map(goQuote);
    const tagList = tags.map(([key, count]) => `${goQuote(key)}: ${count}`).join(", ");
    return [db, rp, measurement, series, fields, tagTotal, tagList].slice(0, header.length);
  });
  run.print(alignedLines([header, header.map(({ length }) => "-".repeat(length)), ...cells]));
  return {
    exact: isExact,
    rows: rows.map((
      { names: [db = null, rp = null, measurement = null], series, fields, tagTotal, tags },
    ) => (
      { db, rp, measurement, series, ...isDetailed && { fields, tagTotal, tags: Object.fromEntries(tags) } }
    )),
  };
}
