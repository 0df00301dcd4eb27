import type { Report } from "../files/findings.ts";
import type { Database } from "../meta/metadata.ts";
import type { ShardFiles } from "../shard/series.ts";
import type { Resources } from "./unpack.ts";

/** Where a shard belongs, by the names of its folders. */
export interface ShardPlace {
  /** The database or, in 2.x, the bucket's id. */
  readonly folder: string;
  readonly policy: string;
  readonly id: number;
}

/** A shard that has been found and not yet opened. */
export interface FoundShard {
  readonly name: string;
  /** Undefined for files that lie outside InfluxDB's folders. */
  readonly place: ShardPlace | undefined;
  /** On disk. */
  readonly size: number;
  open(resources: Resources, report: Report): ShardFiles | Promise<ShardFiles>;
}

export interface Shard extends FoundShard {
  /** What the output calls its database. */
  readonly databaseName: string | undefined;
  readonly database: Database | undefined;
  /** Why the server would not serve it, if it would not. It continues a sentence about the shard. */
  readonly unserved: string | undefined;
}

export function placeOf(folder: string): ShardPlace | undefined {
  const [, database, policy, id] = /([^/]+)\/([^/]+)\/(\d+)$/.exec(folder) ?? [];
  return id === undefined ? undefined : { folder: database!, policy: policy!, id: Number(id) };
}

export function tombstoneOf(tsmPath: string): string {
  return `${tsmPath.replace(/\.tsm$/, "")}.tombstone`;
}

export function sizeOf(files: readonly { readonly size: number }[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}
