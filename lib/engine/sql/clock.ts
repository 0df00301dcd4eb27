import { NANOSECONDS_IN } from "../../codec/time.ts";

/** The present in nanoseconds. */
export function clockNow(): bigint {
  return BigInt(Date.now()) * NANOSECONDS_IN.ms;
}
