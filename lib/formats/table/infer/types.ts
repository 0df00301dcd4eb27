// Decides the type of each field of a table: by a flag, or else as the destination or an earlier table has it,
// or else by its cells.

import type { FieldType } from "../../../codec/values.ts";
import { typeFlag } from "../cells.ts";
import type { Warn } from "../fault.ts";
import type { Decisions, Typing } from "../options.ts";
import type { TableRun } from "../run.ts";
import { Census } from "./census.ts";
import { decideDecimal } from "./decimal.ts";
import { guessType, holdsNumbers } from "./guess_type.ts";
import { KnownTypes } from "./known_types.ts";
import { faultAt, type Sample } from "./sample.ts";

function isNumeric(type: FieldType): boolean {
  return type !== "string" && type !== "boolean";
}

function takeCensus(
  sample: Sample,
  cell: number,
  { nulls = [], isTyped = false }: Decisions,
  isDeclared: boolean,
): Census {
  const census = new Census(sample.labels[cell]!, cell);
  for (const row of sample.rows) {
    const padded = sample.cell(row, cell);
    const text = padded.trim();
    if (
      (text === "" && !(isTyped && sample.isString(row, cell))) ||
      (nulls.length > 0 && nulls.includes(padded))
    ) continue;
    const isString = sample.isString(row, cell);
    const { texts } = census;
    census.add(text, row, isString, isTyped && !isString);
    if (isDeclared && census.texts > texts) census.addQuantity(text, row);
  }
  return census;
}

/** The unit that most cells of a column have. A stray `5x` among numbers is no unit. */
function unitOf({ label, units, withUnit, numbers }: Census): (readonly [string, string])[] {
  const [commonest] = [...units].sort(([, a], [, b]) => b - a);
  return commonest && withUnit >= numbers ? [[label, commonest[0]]] : [];
}

/**
 * Returns the settings with the types of the fields. Where `isOpen` says no, a column keeps the type that the
 * settings have, unless the destination holds another.
 */
export function decideTypes(
  sample: Sample,
  settings: Decisions,
  run: TableRun,
  warn: Warn,
  isOpen: (label: string) => boolean = () => true,
): Decisions {
  const { tags, sourceTags, ignore, time, measurementColumn, tagSetColumn } = settings;
  const others = new Set(["", tags, sourceTags, ignore, time, measurementColumn, tagSetColumn].flat());
  const { keepsNumbers = false } = run.options;
  const [declared, inferred] = [new Map(settings.fieldTypes), new Map(settings.inferredTypes)];
  const [blank, mixed] = [new Set(settings.blankColumns), new Set(settings.mixedColumns)];
  const known = { stored: new Set(settings.storedColumns), earlier: new Set(settings.earlierColumns) };
  const knownTypes = new KnownTypes(run, sample, settings);
  const columns = sample.labels.flatMap((label, cell) => {
    const type = declared.get(label);
    if (others.has(label)) return [];
    if (type) knownTypes.remember([label, type], cell);
    const prior = type ? undefined : knownTypes.of(label, cell);
    if ((type && !isNumeric(type)) || (!isOpen(label) && prior?.basis !== "stored")) return [];
    return [{
      census: takeCensus(sample, cell, settings, type !== undefined),
      prior,
      fixed: type ?? prior?.type,
    }];
  });
  const numeric = columns.filter(({ census, fixed }) =>
    fixed ? isNumeric(fixed) : holdsNumbers(census, keepsNumbers)
  );
  const decimal = settings.decimal ??
    decideDecimal(sample, numeric.map(({ census }) => census), settings, warn);
  const units = columns.flatMap(({ census }) => declared.has(census.label) ? unitOf(census) : []);
  for (const { census, prior } of columns.filter(({ census }) => !declared.has(census.label))) {
    const { label, cell } = census;
    const guess = guessType(sample, census, decimal, keepsNumbers);
    const type = prior?.type ?? guess.type;
    blank.delete(label);
    mixed.delete(label);
    if (!prior && census.isBlank) {
      blank.add(label);
      continue;
    }
    if (guess.doubt && type === guess.type) warn(guess.doubt);
    if (prior?.type === "string" && census.number && isNumeric(guess.type)) {
      const cause = `is written as a string, as this field is in ${
        prior.basis === "stored" ? "the database" : "an earlier table"
      }`;
      warn(
        faultAt(
          sample,
          census.number,
          cell,
          "mixed-column",
          cause,
          `${typeFlag(label, "string")} confirms that`,
        ),
      );
    }
    if (type === "string" && prior?.basis !== "stored" && (guess.doubt || guess.type !== type)) {
      mixed.add(label);
    }
    if (prior) known[prior.basis].add(label);
    // These hold cells that a guessed float is refused for.
    if (type === "float" && guess.type === type && (census.large.length > 0 || census.hasLeadingZero)) {
      declared.set(label, type);
    }
    inferred.set(label, type);
    knownTypes.remember([label, type], cell);
  }
  return {
    ...settings,
    decimal,
    fieldTypes: [...declared],
    inferredTypes: [...inferred].filter(([, type]: Typing) => type !== "float" || settings.keepsOwnTypes),
    storedColumns: [...known.stored],
    earlierColumns: [...known.earlier],
    blankColumns: [...blank],
    mixedColumns: [...mixed],
    units: [...new Map([...units, ...settings.units ?? []])],
  };
}
