/** Where something was first seen, for a later finding to point back at. */
export interface Sighting {
  readonly file: string;
  readonly line: number;
}
