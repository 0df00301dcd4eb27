// The measurements, tag keys and tag values of a TSI index, each with its series.

import { compare, type SeriesName } from "../../formats/tsm/files/keys.ts";
import type { SeriesFile } from "../../formats/tsm/index/series_file.ts";
import { decodeSeries } from "../../formats/tsm/index/series_key.ts";
import { liveSeries, type TsiPartition } from "../../formats/tsm/index/tsi.ts";

export class NameNode {
  isDeleted = false;
  /** For a measurement and a tag value. */
  readonly series: { readonly id: number; readonly name: SeriesName }[] = [];
  readonly #children = new Map<string, NameNode>();

  /** Sorted by their byte strings. */
  get children(): [string, NameNode][] {
    return [...this.#children].sort(([a], [b]) => compare(a, b));
  }

  /** Goes down by the names, making what is missing. Every node on the way to a series is alive. */
  below(names: readonly string[], isAlive = false): NameNode {
    return names.reduce((node: NameNode, name) => {
      let child = node.#children.get(name);
      if (!child) node.#children.set(name, child = new NameNode());
      if (isAlive) child.isDeleted = false;
      return child;
    }, this);
  }
}

export function treeOf(partitions: readonly TsiPartition[], seriesFile: SeriesFile): NameNode {
  const root = new NameNode();
  for (const { names } of partitions.flat().reverse()) {
    for (const { path, isDeleted } of names) root.below(path).isDeleted = isDeleted;
  }
  for (const [id, key] of liveSeries(partitions, seriesFile)) {
    const series = { id, name: decodeSeries(key) };
    const measurement = root.below([series.name.measurement], true);
    measurement.series.push(series);
    for (const tag of series.name.tags) measurement.below(tag, true).series.push(series);
  }
  return root;
}
