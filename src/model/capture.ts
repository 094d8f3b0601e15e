import type { Crash } from './crash';
import type { ProcessMemory } from './memory';

/** A crash as a reader found it, stacks not yet walked or named, with lazy access to its bulky parts. */
export interface Capture {
  crash: Crash;
  memory?: ProcessMemory;
  /** A minidump's streams or a core's notes, the unknown ones too. */
  streams?: RawStream[];
  /** The content of `crash.attachments[index]`. */
  readAttachment?: (index: number) => Promise<Uint8Array>;
  /** The line, from 1, where the crash starts in a log. */
  firstLine?: number;
}

export interface RawStream {
  type: number;
  /** Absent for a type that Crashscene does not know. */
  name?: string;
  /** Position in the file. */
  offset: number;
  size: number;
  /** Why the stream could not be read. */
  damage?: string;
  read(offset: number, length: number): Uint8Array;
}
