// A fast path that declines changes no result, so only these counts can show that it ran. The executable
// prints them as its last line on standard error if LPKIT_PATH_COUNTS is set. Each thread has its own.

export const pathCounts = {
  /** Records of line protocol that the SIMD code has read, and those that it has left to the scanner. */
  simdRecords: 0,
  scannerRecords: 0,
  /** Rows of a table that the SIMD lane has converted, and those that it has left to the row converter. */
  simdRows: 0,
  converterRows: 0,
  /** Records that inspect has added up in WebAssembly. */
  talliedRecords: 0,
  /** Records of which the steps of a transform have seen only the outline. */
  outlinedRecords: 0,
  /** Columns of runs of records that WebAssembly has parsed for Parquet. */
  parsedColumns: 0,
  /** Blocks whose result came from a worker, and those that the main thread read. */
  workerBlocks: 0,
  mainBlocks: 0,
  /** Blocks that a worker failed on, and workers that were lost. */
  workerFailures: 0,
};
