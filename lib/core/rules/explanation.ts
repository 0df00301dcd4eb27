/** What `lpkit explain` says about a rule. A test runs both examples. */
export interface Explanation {
  readonly summary: string;
  readonly reason: string;
  /** Standard input that draws the finding. A lone surrogate stands for the byte 0xff. */
  readonly wrong: string;
  /** Standard input that draws no finding. */
  readonly right: string;
  /** The command line for the examples; `verify` by default. */
  readonly args?: readonly string[];
  /** The command line for the right example, where the fix is a flag. */
  readonly rightArgs?: readonly string[];
  /** Set where the wrong example needs a server or a huge input, so that another test must draw the finding. */
  readonly isSketch?: true;
}

export type Explanations = Readonly<Record<string, Explanation>>;
