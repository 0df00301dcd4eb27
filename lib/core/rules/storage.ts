import type { Explanations } from "./explanation.ts";

/** These examples are files and folders, which tests/formats/tsm and tests/tasks/storage make. */
const EXPORT = { args: ["export", "FOLDER"], isSketch: true } as const;

export const STORAGE_RULES = {
  "damaged-tsm": {
    summary: "a TSM file with a bad block or index",
    reason:
      "A block that fails its checksum, or cannot be decoded, is left out, and so are the keys of a damaged " +
      "stretch of the index. All else in the file is read. Where the lost values had overwritten others, the " +
      "older ones show again.",
    wrong: "… 000000001-000000001.tsm, with one byte changed …",
    right: "… the file as the server wrote it …",
    ...EXPORT,
  },
  "damaged-wal": {
    summary: "a WAL segment that is torn or damaged",
    reason:
      "A crash or a full disk can leave half an entry at the end of a segment. As the server does, lpkit " +
      "reads the segment up to the bad entry, and goes on with the next segment.",
    wrong: "… _00001.wal, without its last bytes …",
    right: "… the whole segment …",
    ...EXPORT,
  },
  "damaged-tombstone": {
    summary: "a list of deletes that cannot be read to its end",
    reason:
      "A tombstone file says which values of the TSM file beside it have been deleted. The deletes before " +
      "the damage are applied. The values of the later ones come back.",
    wrong: "… 000000001-000000001.tombstone, with one byte changed …",
    right: "… the file as the server wrote it …",
    ...EXPORT,
  },
  "damaged-metadata": {
    summary: "a meta.db, influxd.bolt or manifest that cannot be read",
    reason: "The points are read without it. Buckets may then go by their ids, retention is not known, and " +
      "shards that the server had dropped are read with the others.",
    wrong: "… meta/meta.db, cut short …",
    right: "… the whole file, or none …",
    ...EXPORT,
  },
  "damaged-backup": {
    summary: "a backup that lacks a shard",
    reason: "The manifest lists an archive that is not in the folder. The other shards are read.",
    wrong: "… 20240131T120000Z.manifest, without 20240131T120000Z.s1.tar.gz …",
    right: "… all the files of the backup …",
    ...EXPORT,
  },
  "damaged-index": {
    summary: "a series file, TSI index or field index that is damaged",
    reason:
      "These files say which series and fields exist, and hold no values, so an export does not need them. " +
      "With the server stopped, remove the database's _series folder and each shard's index folder, and run " +
      "lpkit storage buildtsi.",
    wrong: "… _series/00/0000, with one byte changed …",
    right: "… the file as the server wrote it …",
    args: ["storage", "verify-seriesfile"],
    isSketch: true,
  },
  "unspellable": {
    summary: "a stored name or value that line protocol cannot spell",
    reason: "NaN and the infinities have no spelling, nor has a name that holds a line break or ends in a " +
      "backslash. Such values get in by SELECT INTO and by inputs such as collectd. They are left out, and the " +
      "other fields of their points are kept.",
    wrong: "… pump flow=+Inf in a TSM file …",
    right: "… pump flow=1 …",
    ...EXPORT,
  },
  "ambiguous-key": {
    summary: "a stored key that can be split in more than one way",
    reason: "InfluxDB joins a series and a field with #!~#. If a name holds those characters too, only the " +
      "shard's fields.idx tells where the series ends, and backups lack that file. lpkit then splits at the " +
      "first mark, which is right if the mark is in the field's name.",
    wrong: "… a backup of pump,site=a#!~#b flow=1 …",
    right: "… the data folder with the same point …",
    ...EXPORT,
  },
  "unserved-data": {
    summary: "data on the disk that the server would not serve",
    reason:
      "The folder of a dropped or expired shard can linger, and a server renames a file that it cannot open " +
      "to .tsm.bad. Queries see neither, so both are left out. If meta.db was lost and the server made a new " +
      "one, every shard looks dropped: --unserved reads them all. Queries also miss a field that its shard's " +
      "fields.idx lacks, of which lpkit storage verify warns.",
    wrong: "… data/plant/autogen/7, which meta.db does not list …",
    right: "… only shards that meta.db lists …",
    ...EXPORT,
  },
  "several-copies": {
    summary: "more than one copy of a database in the input",
    reason:
      "Two folders or backups of one database are read one after the other, so points can come twice. " +
      "Several runs of a 1.x backup in one folder are laid over each other, as incremental runs need. If the " +
      "newest was a whole backup, --newest-run keeps deleted values from coming back.",
    wrong: "… a data folder, and its backup inside it …",
    right: "… one of the two …",
    ...EXPORT,
  },
  "renamed-database": {
    summary: "a bucket that cannot keep its name",
    reason:
      "Two organisations can each have a bucket of one name. Their points are kept apart as BUCKET@ORGANISATION. " +
      "A control character in a name is written as an escape, since it would break the CONTEXT line.",
    wrong: "… a bucket plant in the organisations east and west …",
    right: "… a bucket plant in only one …",
    ...EXPORT,
  },
} as const satisfies Explanations;
