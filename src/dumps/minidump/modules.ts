import type { ByteReader } from '../../io/byte-reader';
import type { SystemInfo } from '../../model/crash';
import { DebugId } from '../../model/debug-id';
import { bytesToHex } from '../../model/hex';
import type { Module } from '../../model/module';
import { baseName } from '../../model/paths';
import { isApple } from '../codes/mach-reason';
import { moduleAt } from '../module-names';
import { readAddress } from './addresses';
import { readLocation, type DumpFile } from './dump-file';

const MODULE_BYTES = 108;
const FIXED_FILE_INFO_BYTES = 52;
const FIXED_FILE_INFO_SIGNATURE = 0xfeef04bd;

type Identity = Pick<Module, 'debugFile' | 'debugId' | 'codeId'>;

export function readModules(dump: DumpFile, system: SystemInfo): Module[] {
  const entries = dump.read('ModuleList', (stream) => dump.list(stream, MODULE_BYTES, 'modules')) ?? [];
  return entries.map((entry) => {
    const module = readModuleStart(dump, entry, system);
    const version = readVersion(entry.take(FIXED_FILE_INFO_BYTES), system);
    const codeView = readLocation(entry);
    const identity =
      codeView.size === 0
        ? {}
        : dump.attempt('module ids', () => readIdentity(dump.at(codeView), module, system));
    // A library that Android maps straight from an APK may have its own name only in its id record.
    const name =
      module.path.endsWith('.apk') && identity?.debugFile ? baseName(identity.debugFile) : module.name;
    return { ...module, name, version, ...identity };
  });
}

export function readUnloadedModules(dump: DumpFile, system: SystemInfo): Module[] {
  const modules = dump.read('UnloadedModuleList', (stream) => {
    const [headerBytes, entryBytes, count] = [stream.u32(), stream.u32(), stream.u32()];
    const entries = dump.entries(stream.seek(0).skip(headerBytes), count, entryBytes, 'unloaded modules');
    return entries.map((entry) => readModuleStart(dump, entry, system));
  });
  return modules ?? [];
}

/** Loaded and unloaded modules begin with the same five fields. */
function readModuleStart(dump: DumpFile, entry: ByteReader, { os, cpu }: SystemInfo): Module {
  const [base, size] = [readAddress(entry, cpu), entry.u32()];
  const [timestamp, nameOffset] = [entry.skip(4).u32(), entry.u32()];
  const module = moduleAt(dump.attempt('module names', () => dump.string(nameOffset)) ?? '', base, size);
  if (os === 'Windows NT') module.codeId = timestamp.toString(16).padStart(8, '0') + size.toString(16);
  return module;
}

function readVersion(info: ByteReader, { os }: SystemInfo): string | undefined {
  if (info.u32() !== FIXED_FILE_INFO_SIGNATURE) return undefined;
  const [fileHigh, fileLow] = [info.skip(4).u32(), info.u32()];
  const [productHigh, productLow] = [info.u32(), info.u32()];
  const parts = [fileHigh >>> 16, fileHigh & 0xffff, fileLow >>> 16, fileLow & 0xffff];
  if (parts[0] === 0 && isApple(os)) parts.shift(); // A dylib's version has three parts.
  if (parts[0] === 0 && (os === 'Linux' || os === 'Android')) {
    // Mozilla's writer spreads the numbers in a shared object's file name over four whole fields.
    parts.splice(0, 4, fileHigh, fileLow, productHigh, productLow);
  }
  return parts.some((part) => part !== 0) ? parts.join('.') : undefined;
}

function readIdentity(record: ByteReader, module: Module, system: SystemInfo): Identity {
  const identity = parseCodeView(record, module, system);
  return identity.debugId && DebugId.isNil(identity.debugId) ? {} : identity;
}

function parseCodeView(record: ByteReader, { path }: Module, { os }: SystemInfo): Identity {
  switch (record.fixedString(4)) {
    case 'RSDS': {
      const debugId = DebugId.fromGuid(record.bytes(16), record.u32());
      const named = record.cString();
      if (isApple(os)) return { debugId, debugFile: path || named, codeId: debugId.signature };
      return { debugId, debugFile: named || path };
    }
    case 'NB10':
      return { debugId: DebugId.fromPdb20(record.skip(4).u32(), record.u32()), debugFile: record.cString() };
    case 'LEpB': {
      const buildId = record.bytes(record.remaining);
      return { debugId: DebugId.fromBuildId(buildId), debugFile: path, codeId: bytesToHex(buildId) };
    }
    default:
      return {};
  }
}
