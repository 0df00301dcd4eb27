import { printable } from "../../codec/quote.ts";
import type { FieldType } from "../../codec/values.ts";
import { readFieldTypes } from "../../formats/tsm/files/field_index.ts";
import { textOf } from "../../formats/tsm/files/keys.ts";
import { liveSeriesOf } from "../../formats/tsm/shard/live_values.ts";
import type { ShardFiles } from "../../formats/tsm/shard/series.ts";
import { TYPE_NAMES } from "../../formats/tsm/type_conflicts.ts";
import { replaceFile } from "../../io/atomic_file.ts";
import { fs } from "../../io/builtins.ts";
import { namedInput, readTextFile } from "../../io/inputs.ts";
import { checkPathClashes, type OutputPath } from "../../io/path_clashes.ts";
import { attempt } from "../../io/system_error.ts";
import { FieldSchema, goQuote } from "../inspect/schema_file.ts";
import type { StorageRun } from "./run.ts";

export interface SchemaFiles {
  readonly schema: string;
  readonly conflicts: string;
}

type TypedField = readonly [measurement: string, field: string, type: FieldType];

/** From the shard's field index, by which the server refuses writes. A backup has none, so there from its keys. */
function* fieldsOf(files: ShardFiles, run: StorageRun): Generator<TypedField> {
  for (const [measurement, fields] of readFieldTypes(files.fieldIndex, run.report)) {
    for (const [field, type] of fields) yield [measurement, field, type];
  }
  if (files.fieldIndex.length > 0) return;
  for (const { measurement, fields } of liveSeriesOf(files, run.report)) {
    for (const { name, sources } of fields) {
      for (const { type } of sources) yield [measurement, name, TYPE_NAMES[type]!];
    }
  }
}

/** The schema file may replace a file that is merged, since it keeps all that the file held. */
function outputPathsOf({ schema, conflicts }: SchemaFiles, isMerged: boolean): OutputPath[] {
  return [
    { label: "--schema-file", path: schema, mayReplace: () => isMerged },
    { label: "--conflicts-file", path: conflicts },
  ];
}

/** An earlier run's file would pass for this run's result. It is kept under another name, which must be free. */
function setAside(run: StorageRun, path: string): void {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isFile()) return;
  let aside = `${path}.old`;
  for (let number = 2; fs.existsSync(aside); number++) aside = `${path}.old${number}`;
  attempt("write", path, () => fs.renameSync(path, aside));
  run.reporter.say(`moved the earlier ${printable(path)} to ${printable(aside)}`);
}

function writeFiles(run: StorageRun, schema: FieldSchema, paths: SchemaFiles): object {
  const write = (kind: "schema" | "conflicts", fields: FieldSchema, whyNot: string): unknown => {
    const [path, text] = [paths[kind], [...fields.asJson()].join("")];
    if (fields.size > 0) {
      replaceFile(path, text);
      run.print(
        `${kind === "schema" ? "Schema" : "Conflicts"} file written successfully to: ${goQuote(path)}`,
      );
    } else {
      run.print(`No ${kind} file generated: ${whyNot}`);
      setAside(run, path);
    }
    return JSON.parse(text);
  };
  return {
    schema: write("schema", schema, "no valid measurements/fields found"),
    conflicts: write("conflicts", schema.conflicts(), "no conflicts found"),
  };
}

export async function checkSchema(
  run: StorageRun,
  paths: readonly string[],
  outputs: SchemaFiles,
): Promise<object> {
  const schema = new FieldSchema();
  await run.eachShard(paths, ({ name, place }, files) => {
    run.print(`Processing ${printable(files.fieldIndex[0]?.name ?? name)}`);
    for (const [measurement, field, type] of fieldsOf(files, run)) {
      schema.addField([place?.folder ?? "", place?.policy ?? "", textOf(measurement), textOf(field)], [type]);
    }
  }, { outputs: outputPathsOf(outputs, false) });
  return writeFiles(run, schema, outputs);
}

export function mergeSchemas(
  run: StorageRun,
  paths: readonly string[],
  outputs: SchemaFiles,
): Promise<object> {
  checkPathClashes(outputPathsOf(outputs, true), paths.map(namedInput));
  const schema = new FieldSchema();
  for (const path of paths) schema.addFile(path, readTextFile(path));
  return Promise.resolve(writeFiles(run, schema, outputs));
}
