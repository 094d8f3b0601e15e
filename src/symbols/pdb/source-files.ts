// What a PDB records of a source file: its checksum, and its address by Source Link or a source server.
import { ByteReader } from '../../io/byte-reader';
import { LIMITS } from '../../io/limits';
import { decodeText } from '../../io/text';
import { checksumOf, type SourceChecksum, type SourceRecord } from '../../model/source-build';
import type { Compiland } from './compiland';
import { inlineCallsAt } from './inline-sites';
import type { PdbFile } from './pdb-file';
import { linkedUrl } from './source-link';
import { sourceServerEntry } from './source-server';

const ALGORITHMS = [undefined, 'md5', 'sha1', 'sha256'] as const;
/** MSVC numbers the streams, one for each /SOURCELINK. */
const SOURCE_LINK_STREAM = /^sourcelink(?:\$\d+)?$/i;
/** SHA-1 or SHA-256. */
const COMMIT_ID = /(?<![0-9a-z])[0-9a-f]{40}(?:[0-9a-f]{24})?(?![0-9a-z])/i;

export function sourceRecordAt(pdb: PdbFile, offset: number, path: string): SourceRecord {
  const linked = linkedUrl(textStreams(pdb, SOURCE_LINK_STREAM), path);
  const served = linked ? undefined : sourceServerEntry(textStreams(pdb, /^srcsrv$/i)[0] ?? '', path);
  const url = linked ?? served?.url;
  const revision = COMMIT_ID.exec([url, ...(served?.fields ?? [])].join(' '))?.[0].toLowerCase();
  for (const compiland of compilandsAt(pdb, offset)) {
    const checksum = checksumIn(pdb, compiland, path);
    if (checksum) return { checksum, url, revision };
  }
  return { url, revision };
}

/** After link-time code generation, an inlined function's file may be listed only where it was compiled. */
function* compilandsAt(pdb: PdbFile, offset: number): Generator<Compiland> {
  const address = pdb.addresses().codeAddressOf(offset);
  const compiland = address === undefined ? undefined : pdb.compiland(pdb.contributionAt(address)?.compiland);
  if (address === undefined || !compiland) return;
  yield compiland;
  const place = compiland.placeOf(address);
  for (const { inlinee } of place
    ? inlineCallsAt(compiland.symbols, place.procedure.record.offset, place)
    : []) {
    const { owner } = pdb.resolveInlinee(compiland, inlinee);
    if (owner && owner !== compiland) yield owner;
  }
}

function checksumIn(pdb: PdbFile, compiland: Compiland, path: string): SourceChecksum | undefined {
  const list = compiland.subsections.fileChecksums;
  if (!list) return undefined;
  const reader = ByteReader.at(list, 0, list.size, 'the list of source files');
  while (reader.remaining >= 6) {
    const [name, size, kind] = [reader.u32(), reader.u8(), reader.u8()];
    const digest = reader.bytes(size);
    const algorithm = ALGORITHMS[kind];
    if (algorithm && pdb.stringAt(name) === path) return checksumOf(algorithm, digest);
    reader.skip(Math.min(-reader.position & 3, reader.remaining));
  }
  return undefined;
}

function textStreams(pdb: PdbFile, name: RegExp): string[] {
  return [...pdb.info.namedStreams]
    .filter(([each]) => name.test(each))
    .map(([, index]) => pdb.msf.stream(index))
    .map((stream) => decodeText(stream.read(0, Math.min(stream.size, LIMITS.smallFileBytes))));
}
