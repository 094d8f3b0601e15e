// Makes a dump that is fit to share. It is written anew from an allowlist, so what is not named here is not in it.
import { readMinidump } from '../../dumps/minidump/read-minidump';
import { writeMinidump } from '../../dumps/writers/write-minidump';
import { sourceOfBytes } from '../../io/byte-source';
import { InputError } from '../../io/errors';
import type { Capture } from '../../model/capture';
import type { Crash, Thread } from '../../model/crash';
import type { AddressRange, MemoryMapping } from '../../model/memory';
import type { Module } from '../../model/module';
import { withoutUserNames } from '../../model/user-names';
import type { SymbolProvider } from '../../symbols/symbol-provider';
import { analyze } from '../analyze';
import { MemoryBlanker, recordingReads } from './blank-memory';

/** The annotations that say what crashed, and nothing of who ran it. */
export const SAFE_ANNOTATIONS: readonly string[] = [
  ...['prod', 'ver', 'product', 'version', 'channel', 'plat', 'platform', 'process_type', 'ptype'],
  ...['_productName', '_version', '_companyName', 'ProductName', 'Version', 'BuildID', 'ReleaseChannel'],
];

export interface SanitizeOptions {
  /** The file's name, for errors. */
  name: string;
  keepAnnotations: readonly string[];
  /** A new search for each walk, since a search remembers the images that it found in a dump's memory. */
  openSymbols(): SymbolProvider & { close(): void };
}

interface SanitizedDump {
  bytes: Uint8Array;
  /** A phrase for each kind of thing that was taken out. */
  removed: string[];
  /** The indexes of the threads whose stack is no longer the same. */
  changedThreads: number[];
}

export async function sanitize(capture: Capture, options: SanitizeOptions): Promise<SanitizedDump> {
  const { memory } = capture;
  const { cpu } = capture.crash.system;
  if (!memory || !cpu)
    throw new InputError(options.name, 'wrong-kind', 'only a minidump or a core file can be sanitized');
  const reads = new Map<string, AddressRange>();
  const crash = await walk(
    { ...capture, memory: recordingReads(memory, (read) => reads.set(`${read.base}+${read.size}`, read)) },
    options,
  );

  const blanker = new MemoryBlanker(crash, cpu, memory, [...reads.values()]);
  const blocks = blanker.blocks();
  const modulePaths = new Set(crash.modules.map(({ path }) => path));
  const shared: Crash = {
    ...crash,
    threads: crash.threads.map((thread) => ({
      ...blanker.thread(thread),
      name: thread.name && anonymous(thread.name),
    })),
    modules: crash.modules.map(anonymousModule),
    unloadedModules: crash.unloadedModules.map(anonymousModule),
    annotations: crash.annotations
      .filter(({ name }) => options.keepAnnotations.includes(name))
      .map(({ name, value }) => ({ name, value: anonymous(value) })),
  };
  const mappings = memory.mappings.map((mapping) => anonymousMapping(mapping, modulePaths));
  const bytes = writeMinidump({ crash: shared, cpu, blocks, mappings });

  const written = readMinidump(sourceOfBytes(options.name, bytes));
  const after = await walk(written, options);
  return {
    bytes,
    removed: removals(capture, written, options.keepAnnotations),
    changedThreads: [...crash.threads.keys()].filter(
      (index) => stackOf(crash.threads[index]) !== stackOf(after.threads[index]),
    ),
  };
}

async function walk(capture: Capture, options: SanitizeOptions): Promise<Crash> {
  const symbols = options.openSymbols();
  try {
    return await analyze(capture, { symbols });
  } finally {
    symbols.close();
  }
}

const stackOf = (thread: Thread | undefined): string =>
  thread?.frames.map(({ address }) => address).join() ?? '';
const anonymous = (text: string): string => withoutUserNames(text, () => 'user');

function anonymousModule(module: Module): Module {
  return {
    ...module,
    path: anonymous(module.path),
    debugFile: module.debugFile && anonymous(module.debugFile),
  };
}

/** A mapped file that is no module may be the user's document. */
function anonymousMapping(mapping: MemoryMapping, modulePaths: Set<string>): MemoryMapping {
  const { name = '' } = mapping;
  return { ...mapping, name: modulePaths.has(name) || /^\[\w+\]$/.test(name) ? anonymous(name) : undefined };
}

function removals(before: Capture, after: Capture, keepAnnotations: readonly string[]): string[] {
  const { process, annotations, modules, unloadedModules, attachments } = before.crash;
  const counted = (count: number, thing: string): string | false =>
    count > 0 && `${count} ${thing}${count === 1 ? '' : 's'}`;
  const listed = (names: string[], thing: string): string | false =>
    names.length > 0 && `${counted(names.length, thing)}: ${names.join(', ')}`;
  const savedBytes = ({ memory }: Capture): number =>
    memory?.ranges.reduce((sum, { size }) => sum + size, 0) ?? 0;
  const streamNames = ({ streams = [] }: Capture): string[] => [
    ...new Set(streams.map(({ name, type }) => name ?? `0x${type.toString(16)}`)),
  ];
  const keptStreams = streamNames(after);
  const paths = [...modules, ...unloadedModules].flatMap(({ path, debugFile = path }) => [
    ...new Set([path, debugFile]),
  ]);
  const userPaths = counted(paths.filter((path) => anonymous(path) !== path).length, 'path');
  const otherMemory = counted(savedBytes(before) - savedBytes(after), 'byte');
  return [
    process.commandLine !== undefined && 'the command line',
    counted(process.environment?.length ?? 0, 'environment variable'),
    listed(
      [...new Set(annotations.map(({ name }) => name))].filter((name) => !keepAnnotations.includes(name)),
      'annotation',
    ),
    userPaths && `the user name in ${userPaths}`,
    'all data on the stacks and in the registers, except addresses',
    otherMemory && `${otherMemory} of other memory`,
    listed(
      attachments.map(({ name }) => name),
      'attachment',
    ),
    listed(
      streamNames(before).filter((name) => !keptStreams.includes(name)),
      'stream',
    ),
  ].filter((phrase) => phrase !== false);
}
