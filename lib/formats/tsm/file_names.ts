// How InfluxDB names its files. Every run loads this, so it stays small.

export const DATA_FILE = /\.(tsm|wal)$/;
export const SHARD_FILE = /(\.(tsm|tsm\.bad|tombstone|wal)|(^|\/)fields\.idxl?)$/;

/** The hard links that a server makes for a backup. */
export const SNAPSHOT_FILE = /(^|\/)\d+\.tmp\/[^/]+$/;

/** macOS adds a file of attributes, ._NAME, for each one that it packs or copies to a foreign disk. */
export const MACOS_ATTRIBUTES = /(^|\/)\._[^/]*$/;

/** A shard's archive in a portable or a 2.x backup: the run's time, and the shard. */
export const SHARD_ARCHIVE = /(?:^|\/)(?<run>\d{8}T\d{6}Z)\.s?(?<id>\d+)\.tar(?:\.gz)?$/;

/** In a legacy backup: the database, the policy, the shard and the number of the run. */
export const LEGACY_ARCHIVE = /[^/]\.[^/]+\.(?<id>\d{5,})\.(?<run>\d{2,})$/;

export const BACKUP_FILE =
  /(^|\/)(meta\.\d{2,}|\d{8}T\d{6}Z\.(manifest|meta|(bolt|sqlite|s?\d+\.tar)(\.gz)?))$/;
export const MANIFEST = /(^|\/)\d{8}T\d{6}Z\.manifest$/;
export const METADATA_FILE = /(^|\/)(meta\.(db|\d{2,})|influxd\.bolt|\d{8}T\d{6}Z\.(meta|bolt|bolt\.gz))$/;

const SURE_SIGN =
  /(\.tsm|(^|\/)(_\d{5,}\.wal|fields\.idxl?|influxd\.bolt|meta\/meta\.db|_series\/\d\d\/0000))$/;

/** Whether these are the files of a data folder or a backup, or of a part of one. */
export function isStorage(paths: readonly string[]): boolean {
  const has = (pattern: RegExp): boolean => paths.some((path) => pattern.test(path));
  return has(SURE_SIGN) || has(MANIFEST) || has(SHARD_ARCHIVE) || (has(LEGACY_ARCHIVE) && has(METADATA_FILE));
}

/** What lies among the data, and holds no value. */
export const COMPANION_FILE =
  /(\.tombstone|(^|\/)(fields\.idxl?|meta\.db|influxd\.(bolt|sqlite)|MANIFEST|L\d-\d{8}\.ts[il]))$/;

/** Whether a file of this name is read together with others of its data folder or backup. */
export function isStoragePart(path: string): boolean {
  return [SURE_SIGN, COMPANION_FILE, BACKUP_FILE, LEGACY_ARCHIVE].some((pattern) => pattern.test(path));
}

/** A segment has no signature, but starts with a kind of entry and a length below 16 MiB. */
export function mayBeWal([kind = 0, length]: Uint8Array): boolean {
  return kind >= 1 && kind <= 3 && length === 0;
}

/** The signature and version 1. */
export function isTsm(head: Uint8Array): boolean {
  return [0x16, 0xd1, 0x16, 0xd1, 1].every((byte, i) => head[i] === byte);
}
