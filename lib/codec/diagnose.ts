import { Byte } from "./bytes.ts";
import { cause, type Diagnosis, strayControl } from "./causes/clues.ts";
import { wholeLineCause } from "./causes/line.ts";
import {
  equalsInTag,
  fieldWithoutEquals,
  missingFields,
  missingKey,
  missingTagValue,
  trailingBackslash,
} from "./causes/names.ts";
import { textAfterString, unclosedString } from "./causes/strings.ts";
import { malformedTime, timeOutOfRange } from "./causes/timestamps.ts";
import { malformedValue, missingFieldValue, valueOutOfRange } from "./causes/values.ts";
import { groupDigits } from "./quote.ts";
import { Fault, type Scanner } from "./scanner.ts";

export type { Diagnosis, SyntaxRule } from "./causes/clues.ts";

/** Names what the writer most likely got wrong in the record that the scanner has just refused. */
export function diagnose(scanner: Scanner): Diagnosis {
  if (scanner.fault === Fault.InvalidUtf8) return invalidUtf8(scanner.bytes, scanner.faultAt);
  return wholeLineCause(scanner) ?? causeAtFault(scanner);
}

function causeAtFault(scanner: Scanner): Diagnosis {
  const at = scanner.faultAt;
  switch (scanner.fault) {
    case Fault.NoMeasurement:
      return cause(
        "missing-measurement",
        at,
        () => ["the line has no measurement", "put its name before the comma"],
      );
    case Fault.StrayByte:
      return scanner.bytes[at] === Byte.Equals ? equalsInTag(scanner) : strayControl(scanner, at);
    case Fault.TrailingBackslash:
      return trailingBackslash(scanner, at);
    case Fault.NoTagKey:
    case Fault.NoFieldKey:
      return missingKey(scanner);
    case Fault.TagWithoutEquals:
    case Fault.NoTagValue:
      return missingTagValue(scanner);
    case Fault.NoFields:
      return missingFields(scanner, at);
    case Fault.FieldWithoutEquals:
      return fieldWithoutEquals(scanner);
    case Fault.NoFieldValue:
      return missingFieldValue(scanner);
    case Fault.MalformedValue:
      return malformedValue(scanner);
    case Fault.ValueOutOfRange:
      return valueOutOfRange(scanner);
    case Fault.UnclosedString:
      return unclosedString(scanner, at);
    case Fault.TextAfterString:
      return textAfterString(scanner);
    case Fault.TimeOutOfRange:
      return timeOutOfRange(scanner);
    default:
      return malformedTime(scanner);
  }
}

export function tooLong(at: number, limit: number): Diagnosis {
  return cause("line-too-long", at, () => [
    `the record is longer than the limit of ${groupDigits(limit)} bytes`,
    "if the input has line ends and the record is meant to be this long, raise --max-line-length",
  ]);
}

export function invalidUtf8(bytes: Uint8Array, at: number): Diagnosis {
  return cause("invalid-utf8", at, () => [
    `byte 0x${bytes[at]!.toString(16)} is not valid UTF-8`,
    "correct the character, or name the file's encoding, such as --encoding windows-1252",
  ]);
}
