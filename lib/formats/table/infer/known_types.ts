// The types that a table's fields have before its own cells are looked at, and those that it leaves to later ones.

import type { FieldType } from "../../../codec/values.ts";
import type { Decisions, Typing } from "../options.ts";
import type { TableRun } from "../run.ts";
import type { Sample } from "./sample.ts";

export interface KnownType {
  readonly type: FieldType;
  readonly basis: "stored" | "earlier";
}

export class KnownTypes {
  readonly #run: TableRun;
  readonly #sample: Sample;
  /** The rows of each measurement. It is undefined where a table has only the one. */
  readonly #rows = new Map<string, number[] | undefined>();

  constructor(run: TableRun, sample: Sample, { measurement, measurementColumn = "" }: Decisions) {
    this.#run = run;
    this.#sample = sample;
    if (measurement !== undefined) this.#rows.set(measurement, undefined);
    const cell = sample.labels.indexOf(measurementColumn);
    for (const row of measurement === undefined && cell >= 0 ? sample.rows : []) {
      const name = sample.cell(row, cell);
      if (this.#rows.get(name)?.push(row) === undefined) this.#rows.set(name, [row]);
    }
  }

  of(label: string, cell: number): KnownType | undefined {
    const measurements = this.#measurementsWith(cell);
    for (
      const [basis, known] of [["stored", this.#run.storedTypes], [
        "earlier",
        this.#run.earlierTypes,
      ]] as const
    ) {
      const [type, rival] = new Set(measurements.flatMap((name) => known?.get(name)?.get(label) ?? []));
      if (type && !rival) return { type, basis };
    }
    return undefined;
  }

  remember([label, type]: Typing, cell: number): void {
    const { earlierTypes } = this.#run;
    for (const name of this.#measurementsWith(cell)) {
      earlierTypes.set(name, (earlierTypes.get(name) ?? new Map()).set(label, type));
    }
  }

  #measurementsWith(cell: number): string[] {
    const hasValue = (row: number): boolean => this.#sample.cell(row, cell) !== "";
    return [...this.#rows].flatMap(([name, rows]) => rows?.some(hasValue) ?? true ? name : []);
  }
}
