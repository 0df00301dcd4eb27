import { ByteWriter } from "../../codec/byte_writer.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { ShapeCache } from "../../core/batch/shape.ts";
import type { Cursor } from "./cursor.ts";
import { type Counter, Draft, type Refusal, type Test } from "./draft.ts";
import { layOut } from "./layout.ts";
import type { Step } from "./step.ts";

/** The steps for a point, in their order. */
export type StepChoice = (draft: Draft) => readonly Step[];

/** What becomes of a record. With no pieces, it is dropped or refused. */
export interface RewritePlan {
  readonly pieces: Int32Array;
  readonly counters: readonly Counter[];
  readonly refusal: Refusal | undefined;
  /** Whether it holds for every record of the shape. */
  readonly isUntested: boolean;
}

/** A test with its two ways on, a plan, or, with neither, a way that no record has taken yet. */
class Branch {
  test: Test | undefined = undefined;
  yes: Branch | undefined = undefined;
  no: Branch | undefined = undefined;
  plan: RewritePlan | undefined = undefined;
  readonly parent: Branch | undefined;

  constructor(parent?: Branch) {
    this.parent = parent;
  }

  next(cursor: Cursor): Branch {
    return this.test!(cursor) ? this.yes ??= new Branch(this) : this.no ??= new Branch(this);
  }
}

/** Past about this many bytes of plans, all are forgotten, so that memory stays flat. */
const MAX_WEIGHT = 8 << 20;
const BRANCH_WEIGHT = 256;

/** Learns what the steps do to each shape of record, as a tree of the tests that they make. */
export class RewritePlanCache {
  /** The fixed text of every plan. */
  readonly literals: ByteWriter = new ByteWriter();
  readonly #trees = new ShapeCache<Branch>();
  readonly #choose: StepChoice;
  #context: Context | undefined;
  #rescales = false;
  #weight = 0;
  #forgottenWeight = 0;

  constructor(choose: StepChoice) {
    this.#choose = choose;
  }

  /** About how many bytes of plans it has made in all. */
  get learntWeight(): number {
    return this.#forgottenWeight + this.#weight;
  }

  /** Call it for each batch. `rescales` says that its times are in another unit than the output's. */
  prepare({ context }: Batch, rescales: boolean): void {
    if (context !== this.#context || rescales !== this.#rescales) this.#forget();
    this.#context = context;
    this.#rescales = rescales;
  }

  /** Runs the tests on the cursor's record. */
  find(cursor: Cursor): RewritePlan {
    if (this.#weight > MAX_WEIGHT) this.#forget();
    const shape = cursor.batch.shape(cursor.record);
    let branch = this.#trees.get(shape) ?? this.#trees.set(shape, new Branch());
    while (branch.test !== undefined) branch = branch.next(cursor);
    return branch.plan ?? this.#learn(branch, cursor);
  }

  #learn(fork: Branch, cursor: Cursor): RewritePlan {
    // The tests before the fork have run on this record, and some must not run twice.
    const answers: boolean[] = [];
    for (let at = fork; at.parent; at = at.parent) answers.push(at.parent.yes === at);
    let branch = fork;
    const draft = new Draft(cursor, (test) => {
      if (answers.length > 0) return answers.pop()!;
      this.#weight += BRANCH_WEIGHT;
      branch.test = test;
      branch = branch.next(cursor);
      return branch.parent!.yes === branch;
    });
    for (const step of this.#choose(draft)) if (!draft.isSettled) step.apply(draft);
    const before = this.literals.length;
    const pieces = Int32Array.from(draft.isSettled ? [] : layOut(draft, this.literals, this.#rescales));
    // A test's closure can keep the whole draft alive.
    this.#weight += this.literals.length - before + (2 + draft.shape.columnCount) * BRANCH_WEIGHT;
    const { counters, refusal } = draft;
    return branch.plan = { pieces, counters: [...counters], refusal, isUntested: !branch.parent };
  }

  #forget(): void {
    this.#trees.clear();
    this.#forgottenWeight += this.#weight;
    this.literals.length = this.#weight = 0;
  }
}
