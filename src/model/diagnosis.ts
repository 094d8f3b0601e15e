export type DiagnosisKind =
  | 'null-dereference'
  | 'null-call'
  | 'stack-overflow'
  | 'assertion'
  | 'abort'
  | 'uncaught-exception'
  | 'divide-by-zero'
  | 'illegal-instruction'
  | 'freed-memory'
  | 'heap-corruption'
  | 'stack-corruption'
  | 'out-of-memory'
  | 'bad-address'
  | 'bit-flip'
  | 'no-crash'
  | 'unknown';

/** Why a program crashed, as far as the evidence shows. */
export interface Diagnosis {
  kind: DiagnosisKind;
  /** One plain sentence: "Wrote through a null pointer (+8) in Slot::store". */
  summary: string;
  /** Sentences, each on one thing that was seen. */
  evidence: string[];
  /** The evidence fits this kind but does not prove it. The summary says so too. */
  guessed: boolean;
  owner?: CodeOwner;
}

export interface CodeOwner {
  /** A short name that says more than `kind`. */
  label?: 'Electron' | 'Node module';
  /** `application` is the program's own module, where its source was not found in the workspace. */
  kind: 'workspace' | 'application' | 'third-party' | 'driver' | 'runtime' | 'system';
  module?: string;
  /** A sentence: "In the language runtime (libc.so.6), called from this workspace's code." */
  description: string;
}
