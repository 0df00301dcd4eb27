// What lpkit records in the footer of a Parquet file, so that it reads the same points back.

export const NOTE_KEY = "lpkit";
export const NOTE_VERSION = 1;

/** The value of the key, as JSON. */
export interface FooterNote {
  readonly version: number;
  readonly measurement: string;
  /** The name of the time's column. */
  readonly time: string;
  readonly tags: readonly string[];
  readonly database?: string | undefined;
  readonly retention_policy?: string | undefined;
}
