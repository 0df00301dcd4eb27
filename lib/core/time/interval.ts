// Intervals in the place of times, as in the files of meters and markets. A row's time is where its interval starts.

const CLOCK = /\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?/i.source;

const FORMS = [
  // ISO 8601, up to a time or for a duration.
  /^(\d{4}-?\d\d-?\d\d[^/]*)\/(\d{4}-?\d\d-?\d\d[^/]*|P[\dYMWDTHS.]+)$/,
  /^(.*\d.*?) (?:[-–—~]|to|bis) (.*\d.*)$/,
  new RegExp(`^((?:.* )?${CLOCK})[-–—~](${CLOCK})$`, "i"),
];

/** The start and the end of a text that looks like an interval. Only its column can tell `08:00-09:00` from an offset. */
export function splitInterval(text: string): readonly [start: string, end: string] | undefined {
  if (text.length > 100) return undefined;
  for (const form of FORMS) {
    const [, start, end] = form.exec(text) ?? [];
    if (end === undefined) continue;
    // A zone that is named once holds for both.
    const [zone = ""] = /[A-Z)]$/.test(start!) ? [] : / \(?[A-Z]{3,5}\)?$/.exec(end) ?? [];
    return [start + zone, end];
  }
  return undefined;
}
