// Where a Crashpad database keeps a report's upload state and attachments. Each OS has its own way.
import { readWholeFile, type BundleFile } from '../../io/bundle-file';
import { ByteReader } from '../../io/byte-reader';
import { hasMagic } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { parseAppleDouble, readExtendedAttributes, type Attributes } from '../../io/extended-attributes';
import { readUuid } from '../minidump/crashpad-info';

const REPORT_PATH =
  /(?<=^|\/)(new|pending|completed|reports)\/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})\.dmp$/i;
const ATTRIBUTE_PREFIXES = ['org.chromium.crashpad.database.', 'com.googlecode.crashpad.'];
const WINDOWS_STAGES = ['pending', 'uploading', 'completed'];
const WINDOWS_RECORD_BYTES = 56;
const FLAG_UPLOADED = 1;
const ALL_FLAGS = 3;

/** Paths are from the top of the bundle. */
export interface ReportPlace {
  /** Empty, or ending in `/`. */
  database: string;
  folder: string;
  id: string;
}

interface UploadState {
  /** For people: "Uploaded", "Waiting for upload". */
  summary: string;
  serverId?: string;
  attempts?: number;
  /** Milliseconds since 1970. */
  created?: number;
  lastAttempt?: number;
}

/** Times are seconds since 1970. */
interface UploadRecord {
  stage?: string;
  uploaded: boolean;
  serverId?: string;
  attempts: number;
  created: number;
  lastAttempt: number;
}

export function reportPlaceOf(dumpPath: string): ReportPlace | undefined {
  const match = REPORT_PATH.exec(dumpPath);
  const [, folder, id] = match ?? [];
  return match && folder && id ? { database: dumpPath.slice(0, match.index), folder, id } : undefined;
}

export function attachmentsFolderOf({ database, id }: ReportPlace): string {
  return `${database}attachments/${id}`;
}

/** The files that may hold the report's state, on Linux, Windows and macOS. */
export function statePathsOf({
  database,
  folder,
  id,
}: ReportPlace): Record<'meta' | 'index' | 'double', string> {
  return {
    meta: `${database}${folder}/${id}.meta`,
    index: `${database}metadata`,
    double: `${database}${folder}/._${id}.dmp`,
  };
}

/** Throws a FormatError or an InputError. */
export async function readUploadState(
  place: ReportPlace,
  files: ReadonlyMap<string, BundleFile>,
): Promise<UploadState> {
  const record = await readRecord(place, files);
  return {
    summary: summarize(record?.stage ?? place.folder, record),
    serverId: record?.serverId || undefined,
    attempts: record?.attempts,
    created: timeOf(record?.created),
    lastAttempt: timeOf(record?.lastAttempt),
  };
}

/** Zero means never, and a damaged record can hold more than any date. */
function timeOf(seconds = 0): number | undefined {
  return seconds > 0 && seconds < 2 ** 37 ? seconds * 1000 : undefined;
}

function summarize(stage: string, record: UploadRecord | undefined): string {
  if (record?.uploaded) return 'Uploaded';
  if (stage === 'new') return 'Still being written';
  if (stage === 'pending') return 'Waiting for upload';
  if (stage === 'uploading') return 'Being uploaded';
  if (!record) return stage === 'completed' ? 'Uploaded or skipped' : 'Upload state unknown';
  return record.attempts > 0 ? 'Upload failed' : 'Not uploaded';
}

async function readRecord(
  place: ReportPlace,
  files: ReadonlyMap<string, BundleFile>,
): Promise<UploadRecord | undefined> {
  const paths = statePathsOf(place);
  const [meta, index] = [files.get(paths.meta), files.get(paths.index)];
  if (meta) return parseMeta(await readWholeFile(meta));
  if (index && place.folder === 'reports') return (await windowsIndexOf(index)).get(place.id.toLowerCase());
  const double = files.get(paths.double) ?? files.get(`__MACOSX/${paths.double}`);
  if (double) return recordOfAttributes(parseAppleDouble(await readWholeFile(double)));
  const dump = files.get(`${place.database}${place.folder}/${place.id}.dmp`)?.localPath;
  return dump === undefined ? undefined : recordOfAttributes(await readExtendedAttributes(dump));
}

/** The file is a C struct, whose `time_t` has 4 bytes on 32-bit Android, and then the server's id. */
function parseMeta(bytes: Uint8Array): UploadRecord {
  const meta = new ByteReader(bytes, 'the record');
  const version = meta.u32();
  if (version !== 1) throw new FormatError(`its version is ${version}, not 1`);
  const [attempts, lastAttempt, created] = [meta.u32(), meta.u64Number(), meta.u32()];
  const hasWideTime = bytes.length >= 32 && meta.u32() === 0 && meta.u8() <= ALL_FLAGS;
  const flags = meta.seek(hasWideTime ? 24 : 20).u8();
  const serverId = meta
    .seek(hasWideTime ? 32 : 24)
    .cString()
    .trim();
  return { uploaded: (flags & FLAG_UPLOADED) !== 0, serverId, attempts, created, lastAttempt };
}

const WINDOWS_INDEXES = new WeakMap<BundleFile, Promise<Map<string | undefined, UploadRecord>>>();

function windowsIndexOf(file: BundleFile): Promise<Map<string | undefined, UploadRecord>> {
  const index = WINDOWS_INDEXES.get(file) ?? readWholeFile(file).then(parseWindowsIndex);
  WINDOWS_INDEXES.set(file, index);
  return index;
}

function parseWindowsIndex(bytes: Uint8Array): Map<string | undefined, UploadRecord> {
  const records = new Map<string | undefined, UploadRecord>();
  if (bytes.length === 0) return records;
  if (!hasMagic(bytes, 'DAPC\x01\0\0\0')) throw new FormatError('it does not begin as version 1 does');
  const file = new ByteReader(bytes, 'the list of reports', 8);
  const count = file.u32();
  const table = file.skip(4).take(count * WINDOWS_RECORD_BYTES);
  const strings = file.bytes(file.remaining);
  while (table.remaining > 0) {
    const record = table.take(WINDOWS_RECORD_BYTES);
    const [id, serverIdOffset] = [readUuid(record), record.skip(4).u32()];
    records.set(id, {
      serverId: new ByteReader(strings.subarray(serverIdOffset, serverIdOffset + 1024), 'an id')
        .cString()
        .trim(),
      created: record.u64Number(),
      lastAttempt: record.u64Number(),
      attempts: record.u32(),
      stage: WINDOWS_STAGES[record.u32()],
      uploaded: (record.u8() & FLAG_UPLOADED) !== 0,
    });
  }
  return records;
}

function recordOfAttributes(attributes: Attributes): UploadRecord | undefined {
  const valueOf = (name: string): string | undefined =>
    ATTRIBUTE_PREFIXES.map((prefix) => attributes.get(prefix + name)).find(Boolean);
  const numberOf = (name: string): number => Number(valueOf(name)) || 0;
  if (valueOf('uuid') === undefined) return undefined;
  return {
    uploaded: valueOf('uploaded') === '1',
    serverId: valueOf('id')?.trim(),
    attempts: numberOf('upload_count'),
    created: numberOf('creation_time'),
    lastAttempt: numberOf('last_upload_time'),
  };
}
