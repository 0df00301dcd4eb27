import { annotationName, isHashed } from "./annotations.ts";
import { isAnnotatedHeader } from "./infer/annotated.ts";
import { separatorNamedBy } from "./infer/head.ts";
import { readRows, type Row } from "./row.ts";
import { afterAnnotation, type CsvState } from "./state.ts";
import { filledWidth } from "../table/table.ts";

/** The rows of `--header`. Each is written with commas, or else with the file's own separator. */
export class HeaderFlag {
  /** What a first row `sep=X` names. */
  readonly separator: string | undefined;
  readonly #lines: readonly string[];

  constructor(lines: readonly string[]) {
    this.separator = separatorNamedBy(lines[0] ?? "");
    this.#lines = this.separator ? lines.slice(1) : lines;
  }

  /** The row that names the columns, if there is one. */
  labels(separator = ","): Row | undefined {
    return this.#rows(separator).find(({ cells }) => !isHashed(cells[0]!));
  }

  isAnnotated(separator: string, plainLabels: boolean): boolean {
    return this.#rows(separator).some(({ trimmed }) =>
      annotationName(trimmed[0]!) || isAnnotatedHeader(trimmed, plainLabels)
    );
  }

  /** The state of a reader that has read the rows. */
  appliedTo(blank: CsvState, separator: string): CsvState {
    return this.#rows(separator).reduce((state, row) => {
      const name = annotationName(row.cells[0]!);
      if (name) return afterAnnotation(state, name, row);
      return isHashed(row.cells[0]!) ? state : { ...state, header: row };
    }, blank);
  }

  #rows(separator: string): Row[] {
    return this.#lines.flatMap((line) => {
      const [commas, own] = [readRows(line), readRows(line, separator)];
      return (own[0]?.cells.length ?? 0) >= (commas[0]?.cells.length ?? 0) ? own : commas;
    }).filter((row) => filledWidth(row.cells) > 0);
  }
}
