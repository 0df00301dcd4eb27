/** All that a step looks at in a point's names. It treats any other measurement, tag and field alike. */
export interface Focus {
  readonly measurements?: readonly string[];
  /** Of tags and of fields. */
  readonly keys?: readonly string[];
  /** The keys of tags that it puts in their sorted place. */
  readonly insertedTags?: readonly string[];
  /** `read` if it needs every tag's key, and `sorted` if it also leaves them sorted. */
  readonly tagOrder?: "ignored" | "read" | "sorted";
  /** Set if it looks at any name or tag value that is not printable ASCII. */
  readonly readsText?: boolean;
}

/** The focus of steps that run in a row, if each has one. */
export function joinFocuses(focuses: readonly (Focus | undefined)[]): Required<Focus> | undefined {
  const all = focuses.filter((focus) => focus !== undefined);
  const [measurements, keys, insertedTags] = (["measurements", "keys", "insertedTags"] as const)
    .map((part) => all.flatMap((focus) => focus[part] ?? [])) as [string[], string[], string[]];
  // An outline gives the empty name to all that is not named.
  if (all.length < focuses.length || measurements.includes("") || keys.includes("")) return undefined;
  const readsOrder = all.some(({ tagOrder = "ignored" }) => tagOrder !== "ignored");
  // A step before the one that sorts must see the order that the record has.
  const tagOrder = all[0]?.tagOrder === "sorted" ? "sorted" : readsOrder ? "read" : "ignored";
  return { measurements, keys, insertedTags, tagOrder, readsText: all.some((focus) => focus.readsText) };
}
