import type { Explanations } from "./explanation.ts";

export const BINARY_RULES = {
  "damaged-file": {
    summary: "an archive, a compressed file, a Parquet file or a workbook that is cut short or damaged",
    reason:
      "Sizes and checksums are compared with what the file states. The run fails even if records were " +
      "read before the damage, since an unknown number are missing.",
    wrong: "(the first half of readings.parquet)",
    right: "(the whole of readings.parquet)",
    isSketch: true,
  },
  "unsupported-feature": {
    summary: "a file that uses a part of its format which lpkit does not read",
    reason:
      "Encryption, a rare method of compression or a sparse file would be read wrongly or in part. The " +
      "message names a program that can rewrite the file.",
    wrong: "(an archive from zip --encrypt)",
    right: "(an archive from zip)",
    isSketch: true,
  },
} as const satisfies Explanations;
