// Tells a format by its content. Readers that need a library are loaded on first use, for a quick start.
import { hasRootElement } from '../../dumps/bundles/root-element';
import { isUnrealArchive, listUnrealArchive } from '../../dumps/bundles/unreal-archive';
import { applyAnnotatedFacts } from '../../dumps/annotated-facts';
import { isCore, readCore } from '../../dumps/core/read-core';
import { identifyBinary } from '../../dumps/identify';
import { isMinidump, readMinidump } from '../../dumps/minidump/read-minidump';
import { HEAD_BYTES } from '../../io/bundle-file';
import { hasMagic, type ByteSource } from '../../io/byte-source';
import { InputError } from '../../io/errors';
import { LIMITS } from '../../io/limits';
import { isMultipart, readMultipart } from '../../io/multipart';
import { isTar, listTar } from '../../io/tar';
import { packingOf, peekInflated, unpack } from '../../io/unpack';
import { withEmbeddedCore } from './apport-core';
import type { FoundCrash, Opening } from './opening';
import { readBundle } from './read-bundle';

const ZLIB_FIRST_BYTE = 0x78;

export async function readAnyFormat(source: ByteSource, opening: Opening): Promise<FoundCrash[]> {
  const head = source.read(0, HEAD_BYTES);
  if (isMinidump(head)) return [readMinidump(source)];
  if (isCore(head)) return [readCore(source)];
  if (hasMagic(head, 'PK')) {
    const { isZip, listZip } = await import('../../io/zip');
    if (isZip(head)) return readBundle(source.name, await listZip(source), opening);
  }
  if (isTar(head)) return readBundle(source.name, listTar(source), opening);
  if (isUnrealArchive(head)) return readBundle(source.name, listUnrealArchive(source), opening);
  if (isMultipart(head)) return readUpload(source, opening);
  const isUnrealUpload = head[0] === ZLIB_FIRST_BYTE && isUnrealArchive(peekInflated(source, 'zlib'));
  const packing = isUnrealUpload ? 'zlib' : packingOf(head);
  if (packing) return opening.readInner((options) => unpack(source, packing, options));
  if (hasRootElement(head, 'CrashRpt')) return [(await import('./join-crashrpt')).readLoneCrashRpt(source)];
  return readText(source, opening);
}

async function readUpload(source: ByteSource, opening: Opening): Promise<FoundCrash[]> {
  const { fields, files } = readMultipart(source);
  const leftOut = fields.splice(LIMITS.formFields).length;
  const found = await readBundle(source.name, files, opening);
  for (const { crash } of found) {
    const known = new Set(crash.annotations.map(({ name }) => name));
    crash.annotations = [...fields.filter(({ name }) => !known.has(name)), ...crash.annotations];
    applyAnnotatedFacts(crash);
    if (leftOut > 0)
      crash.warnings.push(`${leftOut} fields past the limit of ${LIMITS.formFields} were not read.`);
  }
  return found;
}

async function readText(source: ByteSource, opening: Opening): Promise<FoundCrash[]> {
  const otherKind = identifyBinary(source);
  if (otherKind) throw new InputError(source.name, 'wrong-kind', otherKind);
  const { readLog } = await import('../../logs/read-log');
  const found: FoundCrash[] = [];
  for (const capture of readLog(source, { templates: opening.options.config?.templates })) {
    found.push(await withEmbeddedCore(capture, source, opening));
  }
  return found;
}
