// Every bound on what an input may make Crashscene do. docs/limits.md says what happens past each.
const [KB, MB, GB] = [1024, 1024 ** 2, 1024 ** 3];

export const LIMITS = {
  /** Bytes of one file or section after decompression, where it is held in memory. */
  unpackedBytes: 2 * GB,
  /** Bytes of one file or bundle after decompression, where it is written to disk. */
  unpackedFileBytes: 64 * GB,
  /** What is no dump may unpack to this many bytes, and to `expansion` times the size of the opened file more. */
  expansionFreeBytes: 512 * MB,
  expansion: 200,
  /** A decoder allocates the window that a frame asks for. zstd's own refuses more than this too. */
  zstdWindowBytes: 128 * MB,
  /** Bytes of that window which the decoder may move for each byte that it gives. */
  zstdWork: 16_384,
  archiveEntries: 100_000,
  /** Compressed files and archives inside each other. A zip of compressed cores in a compressed tar has four. */
  archiveLayers: 6,
  /** Folders below an opened folder: enough for a Crashpad database or Unreal's `Saved/Crashes`, from above. */
  bundleDepth: 4,
  /** Folders below a source of crashes. */
  folderDepth: 12,
  crashesPerFile: 10_000,

  /** Entries of one list in a minidump, such as its threads or memory ranges. */
  dumpEntries: 500_000,
  /** A thread has up to ten notes. */
  coreNotes: 1_000_000,
  /** Libraries in the loader's list, for a core that does not name its mapped files. */
  coreLibraries: 16_384,
  /** How many times over a dump's memory ranges may use the bytes of the file. */
  memoryReuse: 4,
  framesPerThread: 1_000_000,
  /** Of all threads together, which could all name one deep stack. */
  framesPerCrash: 2_000_000,
  /** Frames of a thread whose variables a report lists. A deeper stack is a runaway recursion. */
  framesWithVariables: 1000,

  /** Bytes of one string in a binary file. */
  stringBytes: 16 * MB,
  /** Characters of a name that is demangled, and how many times longer that may make it. */
  mangledName: 64 * KB,
  nameExpansion: 200,
  /** Depth of nested records, types, references, JSON and XML. */
  nesting: 256,
  /** Operations in one unwind or location expression. */
  expressionSteps: 10_000,

  /** Characters of one line of text. */
  lineLength: 4 * MB,
  /** Lines of one crash in a log, and the bytes that they may have in all. */
  reportLines: 2_000_000,
  reportBytes: 256 * MB,
  /** Frames that one crash may take over from its other stacks, as by Java's "... 3 more". */
  sharedFrames: 100_000,
  /** Characters of a template between two variables. */
  templateText: 10_000,
  /** Bytes of a file that is read whole, such as a configuration. */
  smallFileBytes: 256 * MB,
  jsonValues: 5_000_000,
  xmlElements: 500_000,
  csvRowLength: 64 * MB,

  redirects: 10,
  /** One JSON reply of GitHub, Sentry, Socorro or a team server. */
  replyBytes: 64 * MB,
  /** A JSON, BSON or URL-encoded request to the server. */
  requestBodyBytes: 16 * MB,
  /** Of one upload to the server. */
  formFields: 2000,
  formFieldBytes: 64 * KB,
  formFieldsBytes: MB,
  formFiles: 200,
} as const;

/** "the limit of 256 MB", for a message. */
export function limitOfBytes(bytes: number): string {
  const [unit, size] = Object.entries({ GB, MB, KB }).find(([, each]) => bytes % each === 0) ?? ['bytes', 1];
  return `the limit of ${bytes / size} ${unit}`;
}
