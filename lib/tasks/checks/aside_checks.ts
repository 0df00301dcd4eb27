import { Byte, findInvalidUtf8 } from "../../codec/bytes.ts";
import { Quirk } from "../../codec/grammar.ts";
import type { Detail, Findings, Place } from "../../core/report/finding.ts";
import type { Aside } from "../../formats/reader.ts";
import type { Case } from "./cases.ts";
import { detail, type Policy, type Words } from "./policy.ts";
import { BOM_WORDS, CRLF_WORDS, findJoin } from "./spelling_checks.ts";

/** The checks outside any record, which matter only if the input is sent as it stands. */
export class AsideChecks {
  readonly #policy: Policy;
  readonly #findings: Findings;

  constructor(policy: Policy, findings: Findings) {
    this.#policy = policy;
    this.#findings = findings;
  }

  /** Reports an input that lpkit decodes without being told to, and a server would not. */
  reportEncoding(encoding: string): void {
    this.#report("wideEncoding", [
      `the input is ${encoding.toUpperCase()}, and servers read only UTF-8`,
      "lpkit convert and lpkit write turn it into UTF-8",
    ], () => ({ line: 1, column: 1 }));
  }

  check({ kind, bytes, quirks, place }: Aside): void {
    if (quirks & Quirk.ByteOrderMark) this.#report("bom", BOM_WORDS, () => place(-3));
    if (quirks & Quirk.Crlf && kind === "blank") this.#report("crlf", CRLF_WORDS, place);
    if (kind !== "comment") return;
    if (quirks & Quirk.InvalidUtf8) {
      const words = ["the comment is not valid UTF-8", "correct or remove it"] as const;
      this.#report("invalidUtf8Comment", words, () => place(findInvalidUtf8(bytes, 0, bytes.length)));
    }
    const join = findJoin(bytes, (quirks & Quirk.Indented) !== 0);
    const isBackslash = bytes[join] === Byte.Backslash;
    if (join < 0 || (isBackslash && quirks & Quirk.Crlf)) return;
    const cause = isBackslash ? "final backslash" : "open quote";
    this.#report(isBackslash ? "commentBackslash" : "commentQuote", [
      `the comment's ${cause} joins what follows to it, so a server can lose or refuse those points`,
      `remove the ${cause}`,
    ], () => place(join));
  }

  #report(name: Case, words: Words, place: () => Place): void {
    const problem = this.#policy.problem(name, () => words);
    if (!problem) return;
    const describe = (): Detail => detail(place(), problem.words());
    if (problem.severity === "error") this.#findings.error(problem.rule, describe);
    else this.#findings.warn(problem.rule, describe);
  }
}
