import { type Part, Read } from "./grammar.ts";

/** One element of a time format. {@link Read} says what the numbers mean. */
export interface Step {
  readonly read: Read;
  readonly value: number;
  readonly least: number;
  readonly most: number;
}

/** More digits or spaces than any time has. */
export const MANY = 64;

export function step(read: Read, value = 0, least = 0, most: number = least): Step {
  return { read, value, least, most };
}

export function digits(part: Part, least: number, most: number = least): Step {
  return step(Read.Number, part, least, most);
}

/** With the no-break ones: ICU puts a narrow one before AM and PM. */
export const SPACE_CHARACTERS = " \u00a0\u202f\u2009";

const SPACES = new RegExp(`[${SPACE_CHARACTERS}]+`, "g");

export const ANY_FRACTION: Step = step(Read.Fraction, 0, 0, MANY);

/** Steps that match a text as it stands, except that any run of spaces, of any kind, matches any other. */
export function literal(text: string): Step[] {
  return text.replace(SPACES, " ").split("").map((character) =>
    character === " " ? step(Read.Spaces, 0, 1, MANY) : step(Read.Literal, character.charCodeAt(0))
  );
}
