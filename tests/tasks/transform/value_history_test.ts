import assert from "node:assert/strict";
import { REMEMBERED, Seen, ValueHistory } from "../../../lib/tasks/transform/value_history.ts";

Deno.test("past its memory, the history is certain of times in order, and says when it is not", () => {
  const history = new ValueHistory();
  const add = (time) => history.add(7, 8, Math.imul(time, 0x9e3779b1), Math.imul(time, 0x85ebca6b), time);
  const last = REMEMBERED * 5;
  for (let time = 0; time <= last; time += 2) {
    if (add(time) !== Seen.Never) assert.fail(`time ${time} is new`);
  }
  assert.equal(add(last), Seen.Before);
  assert.equal(add(last - REMEMBERED * 2), Seen.Before);
  assert.equal(add(-1), Seen.Never);
  assert.deepEqual([add(2), add(3)], [Seen.Perhaps, Seen.Perhaps]);
});
