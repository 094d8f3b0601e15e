// Every bound on what an input may make Crashscene do. Each is far above what real files need.
const MB = 1024 * 1024;

export const LIMITS = {
  /** Bytes of one file or section after decompression, where it is held in memory. */
  unpackedBytes: 2048 * MB,
  /** Bytes of one file after decompression, where it is written to disk. */
  unpackedFileBytes: 64 * 1024 * MB,
  archiveEntries: 100_000,
  /** Bytes of one string in a binary file. */
  stringBytes: 16 * MB,
  /** Characters of one line of text. */
  lineLength: 4 * MB,
  /** Depth of nested records, types, references and includes. */
  nesting: 256,
  /** Operations in one unwind or location expression. */
  expressionSteps: 10_000,
  framesPerThread: 1_000_000,
  crashesPerFile: 10_000,
  /** Bytes of a file that is read whole, such as a configuration. */
  smallFileBytes: 256 * MB,
} as const;
