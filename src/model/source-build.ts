// What a crash and its symbols tell about the version of a source file that was built. Plain data.

export interface SourceChecksum {
  algorithm: 'md5' | 'sha1' | 'sha256';
  /** Lower-case hex. */
  digest: string;
}

/** What symbols record of one source file. */
export interface SourceRecord {
  checksum?: SourceChecksum;
  /** Where the file can be downloaded. It comes from the symbols, so it is no more trusted than they are. */
  url?: string;
  /** The id of the commit that the file was built from. */
  revision?: string;
}

export interface SourceBuild extends SourceRecord {
  /** The same for all crashes of one build. Absent where nothing tells builds apart. */
  key?: string;
  /** For people: "Ledger 1.4.0". */
  name?: string;
  /** What the build's tag may start with. */
  products?: string[];
  /** The likeliest first. */
  versions?: string[];
  /** What annotations give as commit ids, the likeliest first. They may be another repository's. */
  commits?: string[];
  /** When it crashed, in milliseconds since 1970. */
  time?: number;
  /** The file's address on each debuginfod server that the user has set up. */
  serverUrls?: string[];
}

/** Undefined for a digest of zeros, which assemblers write for a file that they have not read. */
export function checksumOf(
  algorithm: SourceChecksum['algorithm'],
  bytes: Uint8Array,
): SourceChecksum | undefined {
  if (bytes.every((byte) => byte === 0)) return undefined;
  return { algorithm, digest: Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('') };
}
