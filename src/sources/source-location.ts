// Plain data, which pages use too.

/** The part of a frame that leads to its source. */
export interface SourceLocation {
  file: string;
  line?: number;
  column?: number;
  function?: string;
}

export type SourceMatch =
  | { kind: 'found'; path: string }
  /** Several files fit equally well. The likeliest comes first. */
  | { kind: 'tie'; paths: string[] }
  | { kind: 'missing' };

export interface Excerpt {
  /** The number, from 1, of the first of `lines`. */
  firstLine: number;
  lines: string[];
}
