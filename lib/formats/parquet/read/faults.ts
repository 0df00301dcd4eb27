import { Failure } from "../../../core/report/failure.ts";
import { COPY_AGAIN } from "../../../io/random_access.ts";
import { SourceError } from "../../../io/source.ts";

export function damaged(reason: string): SourceError {
  return new SourceError("damaged-file", `the Parquet file is damaged: ${reason}`, COPY_AGAIN);
}

export function unsupported(feature: string): SourceError {
  const help = "write it anew with the program that made it, or with DuckDB's COPY";
  return new SourceError("unsupported-feature", `the Parquet file ${feature}`, help);
}

/** The decoders throw plain errors where they run past the end of their bytes, or meet what cannot be. */
export function decoding<Result>(what: () => string, decode: () => Result): Result {
  try {
    return decode();
  } catch (error) {
    if (error instanceof SourceError && error.message.startsWith("the Parquet")) throw error;
    // A failure to read the disk is no fault of the file.
    throw error instanceof Failure ? error : damaged(`${what()} cannot be decoded`);
  }
}
