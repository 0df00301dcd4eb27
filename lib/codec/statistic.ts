import { type Keyed, recordOf } from "./keyed.ts";

/**
 * A named set of a server's own counters, as Go's `models.Statistic` and the entries of /debug/vars.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const tags = Statistic.mergeTags({ host: "a", engine: "tsm1" }, { host: "b" });
 * const json = JSON.stringify(new Statistic("shard", tags, { writes: 3 }));
 * assert.equal(json, '{"name":"shard","tags":{"host":"b","engine":"tsm1"},"values":{"writes":3}}');
 * ```
 */
export class Statistic {
  name: string;
  tags: Record<string, string>;
  values: Record<string, unknown>;

  constructor(name: string, tags?: Keyed<string>, values?: Keyed<unknown>) {
    this.name = name;
    this.tags = recordOf(tags, "tags");
    this.values = recordOf(values, "values");
  }

  /** A new object with both sets, in which `tags` win. It is Go's `StatisticTags.Merge`. */
  static mergeTags(defaults: Keyed<string> | undefined, tags?: Keyed<string>): Record<string, string> {
    return { ...recordOf(defaults, "tags"), ...recordOf(tags, "tags") };
  }
}
