import { formatTime, isStorableTime, type Precision } from "../../codec/time.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { Policy, Problem } from "./policy.ts";
import { hasUsualTime, likelierUnit, recordPrecisionWords } from "./precision.ts";
import { NO_PROBLEMS, Problems } from "./problems.ts";

/** Seconds from which a time is close enough to the ends of 64 bits to need an exact look. */
const EDGE_SECONDS = 9_223_372_035;

/** Checks the unit, the range and the age of a record's time. `digits` is the usual count for its unit. */
export function checkTime(batch: Batch, record: number, digits: number, policy: Policy): readonly Problem[] {
  const seconds = batch.seconds(record);
  const unit = hasUsualTime(batch, record, digits) ? undefined : likelierUnit(batch, record);
  const isExpired = seconds < (policy.options.oldestSecond ?? -Infinity);
  if (!unit && !isExpired && Math.abs(seconds) < EDGE_SECONDS) return NO_PROBLEMS;
  return describeTime(batch, record, unit, isExpired, policy);
}

/** Apart from the test above, since making these closures would allocate for every record. */
function describeTime(
  batch: Batch,
  record: number,
  unit: Precision | undefined,
  isExpired: boolean,
  policy: Policy,
): readonly Problem[] {
  const problems = new Problems();
  if (unit) problems.add(policy.problem("precision", () => recordPrecisionWords(batch, record, unit)));
  else if (!isStorableTime(batch.time(record)!)) {
    problems.add(policy.problem("edgeTime", () => [
      "the time is outside ±9223372036854775806 ns, the range of InfluxDB 1.x and 2.x",
      "correct the timestamp",
    ]));
  }
  if (isExpired) {
    problems.add(policy.problem("expired", () => [
      `the point's time, ${formatTime(batch.time(record)!)}, is older than the retention period keeps`,
      "write to a bucket with a longer retention, or drop such points with lpkit transform --start",
    ]));
  }
  return problems.list;
}
