// Written by `npm run build:corpus`.
// deno-fmt-ignore-file

/** Loads the cases of each topic. */
export const CORPUS: Readonly<Record<string, () => Promise<{ default: unknown }>>> = {
  "convert_lp": () => import("../../../corpus/convert_lp.json", { with: { type: "json" } }),
  "csv_annotated": () => import("../../../corpus/csv_annotated.json", { with: { type: "json" } }),
  "csv_layouts": () => import("../../../corpus/csv_layouts.json", { with: { type: "json" } }),
  "csv_loggers": () => import("../../../corpus/csv_loggers.json", { with: { type: "json" } }),
  "csv_plain": () => import("../../../corpus/csv_plain.json", { with: { type: "json" } }),
  "csv_plain_times": () => import("../../../corpus/csv_plain_times.json", { with: { type: "json" } }),
  "csv_values": () => import("../../../corpus/csv_values.json", { with: { type: "json" } }),
  "decode_lines": () => import("../../../corpus/decode_lines.json", { with: { type: "json" } }),
  "decode_names": () => import("../../../corpus/decode_names.json", { with: { type: "json" } }),
  "decode_times": () => import("../../../corpus/decode_times.json", { with: { type: "json" } }),
  "decode_values": () => import("../../../corpus/decode_values.json", { with: { type: "json" } }),
  "encode": () => import("../../../corpus/encode.json", { with: { type: "json" } }),
  "json": () => import("../../../corpus/json.json", { with: { type: "json" } }),
  "json_records": () => import("../../../corpus/json_records.json", { with: { type: "json" } }),
  "query_output": () => import("../../../corpus/query_output.json", { with: { type: "json" } }),
  "saved_files": () => import("../../../corpus/saved_files.json", { with: { type: "json" } }),
  "silent_changes": () => import("../../../corpus/silent_changes.json", { with: { type: "json" } }),
  "transform": () => import("../../../corpus/transform.json", { with: { type: "json" } }),
  "transform_tags": () => import("../../../corpus/transform_tags.json", { with: { type: "json" } }),
  "verify_causes": () => import("../../../corpus/verify_causes.json", { with: { type: "json" } }),
  "verify_checks": () => import("../../../corpus/verify_checks.json", { with: { type: "json" } }),
  "verify_fix": () => import("../../../corpus/verify_fix.json", { with: { type: "json" } }),
  "verify_targets": () => import("../../../corpus/verify_targets.json", { with: { type: "json" } }),
  "write": () => import("../../../corpus/write.json", { with: { type: "json" } }),
};
