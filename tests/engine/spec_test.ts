import assert from "node:assert/strict";
import { formatTime } from "../../lib/codec/time.ts";
import { parseTriggerSpec } from "../../lib/engine/triggers/spec.ts";

/** A Wednesday. */
const AFTER = BigInt(Date.parse("2024-02-28T23:59:30.5Z")) * 1_000_000n;

Deno.test("a schedule's ticks are those of InfluxDB 3", () => {
  const cases = {
    "every:500ms": ["2024-02-28T23:59:31Z", "2024-02-28T23:59:31.5Z"],
    "every:1h 30m": ["2024-02-29T00:00:00Z", "2024-02-29T01:30:00Z"],
    "every:1week": ["2024-02-29T00:00:00Z", "2024-03-07T00:00:00Z"],
    "cron:*/20 * * * * *": ["2024-02-28T23:59:40Z", "2024-02-29T00:00:00Z"],
    "cron:0 50/5,7 9-17/8 * * ?": ["2024-02-29T09:07:00Z", "2024-02-29T09:50:00Z"],
    "cron:0 0 0 * * 1": ["2024-03-03T00:00:00Z", "2024-03-10T00:00:00Z"],
    "cron:0 0 0 13 * Fri": ["2024-09-13T00:00:00Z", "2024-12-13T00:00:00Z"],
    "cron:0 0 0 29 feb * 2024-2027": ["2024-02-29T00:00:00Z", undefined],
    "cron:@monthly": ["2024-03-01T00:00:00Z", "2024-04-01T00:00:00Z"],
  };
  for (const [text, ticks] of Object.entries(cases)) {
    const { next } = parseTriggerSpec(text);
    assert.deepEqual([next(AFTER), next(next(AFTER))].map((tick) => tick && formatTime(tick)), ticks, text);
  }
});

Deno.test("a wrong trigger is refused", () => {
  const wrong =
    "tables|table:|every:10|every:0s|every:2y|every:1.5s|every:5 parsecs|cron:* * * * *|cron:60 * * * * *|" +
    "cron:* * * * * 0|cron:? * * * * *|cron:*/0 * * * * *|cron:5-1 * * * * *|cron:* * * * smarch *|cron:0, * * * * *";
  for (const text of wrong.split("|")) assert.throws(() => parseTriggerSpec(text), { status: 2 }, text);
});
