// Crashpad's stream: the report's ids, and annotations of the process and of each module.
import type { ByteReader } from '../../io/byte-reader';
import type { Annotation, Crash, Field } from '../../model/crash';
import { DebugId } from '../../model/debug-id';
import { bytesToHex, hex } from '../../model/hex';
import { addDetails } from '../details';
import { readLocation, type DumpFile, type Location } from './dump-file';

const TYPE_INVALID = 0;
const TYPE_STRING = 1;
const UTF8 = new TextDecoder();

/** The name under which Crashpad uploads a module's unnamed annotations, one to a line. */
export const LIST_ANNOTATIONS = 'list_annotations';

export function addCrashpadInfo(dump: DumpFile, crash: Crash): void {
  dump.read('CrashpadInfo', (stream) => {
    const [reportId, clientId] = [readUuid(stream.skip(4)), readUuid(stream)];
    const [simple, modules] = [readLocation(stream), readLocation(stream)];
    const addressMask = stream.remaining >= 12 ? stream.skip(4).u64() : 0n;
    addDetails(crash, 'Crashpad', {
      'Report id': reportId,
      'Client id': clientId,
      'Pointer authentication mask': addressMask === 0n ? undefined : hex(addressMask),
    });
    const ofModules = readList(dump, modules, 12, (link) => {
      const module = crash.modules[link.u32()]?.name;
      return readModuleAnnotations(dump, readLocation(link)).map((field): Annotation => ({
        ...field,
        module,
      }));
    });
    crash.annotations = [...readDictionary(dump, simple), ...ofModules.flat()];
    return true;
  });
}

/** Undefined for the nil id. */
export function readUuid(reader: ByteReader): string | undefined {
  const id = DebugId.fromGuid(reader.bytes(16), 0);
  return DebugId.isNil(id) ? undefined : DebugId.toHyphenated(id);
}

function readModuleAnnotations(dump: DumpFile, location: Location): Field[] {
  if (location.size === 0) return [];
  const info = dump.at(location).skip(4);
  const lines = readList(dump, readLocation(info), 4, (entry) => readText(dump, entry));
  return [
    ...(lines.length > 0 ? [{ name: LIST_ANNOTATIONS, value: lines.join('\n') }] : []),
    ...readDictionary(dump, readLocation(info)),
    // Writers from before 2017 end the record here.
    ...(info.remaining >= 8 ? readTyped(dump, readLocation(info)) : []),
  ];
}

function readDictionary(dump: DumpFile, location: Location): Field[] {
  return readList(dump, location, 8, (entry) => ({
    name: readText(dump, entry),
    value: readText(dump, entry),
  }));
}

function readTyped(dump: DumpFile, location: Location): Field[] {
  return readList(dump, location, 12, (entry) => {
    const [name, type] = [readText(dump, entry), entry.u16()];
    if (type === TYPE_INVALID) return undefined;
    const { data } = dump.counted(entry.skip(2).u32());
    return { name, value: type === TYPE_STRING ? UTF8.decode(data) : bytesToHex(data) };
  });
}

function readList<Item>(
  dump: DumpFile,
  location: Location,
  entryBytes: number,
  readEntry: (entry: ByteReader) => Item | undefined,
): Item[] {
  if (location.size === 0) return [];
  const entries = dump.attempt('annotations', () => {
    const list = dump.at(location);
    return dump.entries(list, list.u32(), entryBytes, 'annotations');
  });
  return (entries ?? []).flatMap((entry) => {
    const item = dump.attempt('annotations', () => readEntry(entry));
    return item === undefined ? [] : [item];
  });
}

function readText(dump: DumpFile, reference: ByteReader): string {
  return UTF8.decode(dump.counted(reference.u32()).data);
}
