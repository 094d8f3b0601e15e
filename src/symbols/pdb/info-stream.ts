// Stream 1: the PDB's identity, its named streams and its features.
import { ByteReader } from '../../io/byte-reader';
import type { MsfFile } from './msf';

const INFO_STREAM = 1;
const FEATURE_MINIMAL_DEBUG_INFO = 0x494e_494d;

export interface PdbInfo {
  guid: Uint8Array;
  /** Counts every write, also those of tools after the link; the executable records the DBI stream's age. */
  age: number;
  namedStreams: Map<string, number>;
  /** Linked with /DEBUG:FASTLINK, which leaves types and inlined calls in the object files. */
  isFastLink: boolean;
}

export function readInfoStream(msf: MsfFile): PdbInfo {
  const stream = msf.stream(INFO_STREAM);
  const reader = ByteReader.at(stream, 0, stream.size, 'the PDB info stream').skip(8);
  const age = reader.u32();
  const guid = reader.bytes(16);

  const names = reader.take(reader.u32());
  const count = reader.u32();
  // The hash table's capacity, and its bit vectors of present and deleted buckets.
  reader.skip(4);
  reader.skip(reader.u32() * 4);
  reader.skip(reader.u32() * 4);
  const namedStreams = new Map<string, number>();
  for (let index = 0; index < count; index++)
    namedStreams.set(names.seek(reader.u32()).cString(), reader.u32());

  let isFastLink = false;
  while (reader.remaining >= 4) if (reader.u32() === FEATURE_MINIMAL_DEBUG_INFO) isFastLink = true;
  return { guid, age, namedStreams, isFastLink };
}
