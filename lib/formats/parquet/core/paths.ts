// How InfluxDB 3 Core names the files under a node's folder. Every run loads this, so it stays small.

/** Up to 3.5 a database's and a table's folder are `name-id`, and from 3.6 on the id alone. */
export const DATA_FILE =
  /^(?<node>(?:.*\/)?)dbs\/(?<database>(?:[^/]+-)?\d+)\/(?<table>(?:[^/]+-)?\d+)\/(?<window>\d{4}-\d\d-\d\d\/\d\d-\d\d)\/(?<number>\d+)\.parquet$/s;
export const WAL_FILE = /^(?<node>(?:.*\/)?)wal\/(?<number>\d{11})\.wal$/s;
export const CATALOG_FILE =
  /^(?<node>(?:.*\/)?)(?:_catalog_checkpoint|catalogs\/\d+\.catalog|catalog\/v(?<version>\d+)\/(?:snapshot|logs\/\d+\.catalog))$/s;

/** The numbers count down, so the first name is the newest. */
export const SNAPSHOT_FILE = /^(?<node>(?:.*\/)?)snapshots\/\d+\.info\.json$/s;

export function isCoreFolder(paths: readonly string[]): boolean {
  return paths.some((path) => DATA_FILE.test(path) || WAL_FILE.test(path) || CATALOG_FILE.test(path));
}
