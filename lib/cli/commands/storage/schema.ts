import { checkSchema, mergeSchemas, type SchemaFiles } from "../../../tasks/storage/schema.ts";
import type { Invocation } from "../../command.ts";
import { IGNORED_NUMBER, pathsOf, perform, STORAGE_FLAGS, storageCommand } from "./shared.ts";

const FILE_FLAGS = {
  "schema-file": { value: "FILE", help: "Where every field goes; schema.json by default" },
  "conflicts-file": {
    value: "FILE",
    help: "Where the fields of several types go; conflicts.json by default",
  },
  ...STORAGE_FLAGS,
  "log-level": { ...IGNORED_NUMBER, value: "LEVEL" },
} as const;

function outputsOf({ flags }: Invocation<typeof FILE_FLAGS>): SchemaFiles {
  return {
    schema: flags["schema-file"] ?? "schema.json",
    conflicts: flags["conflicts-file"] ?? "conflicts.json",
  };
}

export const check = storageCommand({
  usage: "[FLAGS] [PATH...]",
  about:
    "Writes the type of every field to one JSON file, and the fields whose type differs between shards to " +
    "another. A file that would be empty is not written, and an earlier one gets the suffix .old. A conflict is no damage, " +
    "so the exit status is 0.",
  examples: [["A server's fields", "lpkit storage check-schema -path /var/lib/influxdb/data"]],
  flags: { path: { value: "PATH", help: "Where to look; the current folder by default" }, ...FILE_FLAGS },
  run: (invocation) =>
    perform(
      invocation,
      (run) => checkSchema(run, pathsOf(invocation, invocation.flags.path, "."), outputsOf(invocation)),
    ),
});

export const merge = storageCommand({
  usage: "[FLAGS] FILE...",
  about: "Joins schema files of check-schema or lpkit inspect, and finds the conflicts among them.",
  examples: [["Two servers", "lpkit storage merge-schema east.json west.json"]],
  flags: FILE_FLAGS,
  run: (invocation) =>
    perform(invocation, (run) => mergeSchemas(run, pathsOf(invocation), outputsOf(invocation))),
});
