// Turns a Linux minidump into a core file. A minidump lacks the loader's list of libraries, which is how gdb
// finds them, so one is made up from the modules and the headers of their local binaries.
import type { MappedFile } from '../../dumps/core/core-notes';
import {
  isElf,
  parseElfHeader,
  parseSegments,
  PF_W,
  PT_DYNAMIC,
  PT_LOAD,
  readWord,
} from '../../dumps/core/elf-layout';
import { DT_DEBUG } from '../../dumps/core/link-map';
import { writeCore } from '../../dumps/writers/write-core';
import type { MemoryBlock } from '../../dumps/writers/write-minidump';
import { ByteReader } from '../../io/byte-reader';
import type { ByteSource } from '../../io/byte-source';
import { ByteWriter } from '../../io/byte-writer';
import { FormatError, InputError } from '../../io/errors';
import { withFile } from '../../io/file-source';
import { resolvePath } from '../../io/files';
import type { Capture } from '../../model/capture';
import { CPUS } from '../../model/cpu';
import type { SymbolProvider } from '../../symbols/symbol-provider';

interface ExportedCore {
  pieces: Iterable<Uint8Array>;
  /** The executable to give gdb: the local one where it was found. */
  program: string;
  /** The modules with no local binary, which gdb will not know. */
  missing: string[];
}

/** An ELF image as it was loaded. Addresses are those of the crashed process. */
interface LoadedImage {
  path: string;
  bias: bigint;
  entry: bigint;
  headers: { address: bigint; entryBytes: number; count: number };
  /** The segments that the program cannot have changed. */
  constants: MappedFile[];
  dynamic?: bigint;
  /** Where the loader stores the address of its `r_debug`. */
  debugSlot?: bigint;
}

const [AT_PHDR, AT_PHENT, AT_PHNUM, AT_ENTRY] = [3, 4, 5, 9];
/** No process has memory here. */
const LINK_MAP_ADDRESS = { 4: 0xffe0_0000n, 8: 0xf0_0000_0000_0000n };
const HEADER_BYTES = 4096;

export async function exportCore(
  capture: Capture,
  name: string,
  symbols: SymbolProvider,
): Promise<ExportedCore> {
  const { crash, memory } = capture;
  const { cpu, os } = crash.system;
  if (!memory || !cpu || (os !== 'Linux' && os !== 'Android')) {
    throw new InputError(
      name,
      'wrong-kind',
      'only a dump of a Linux or Android process can become a core file',
    );
  }
  const word = CPUS[cpu].pointerSize;
  const images: (LoadedImage | undefined)[] = [];
  for (const module of crash.modules) {
    const { files } = (await symbols.load(module, { system: crash.system })).report();
    images.push(findImage(files, module.base ?? 0n, word));
  }

  const [program] = images;
  const overlays: MemoryBlock[] = [];
  if (program?.debugSlot) {
    const base = LINK_MAP_ADDRESS[word];
    overlays.push({ base: program.debugSlot, bytes: new ByteWriter().integers(word, base).data });
    overlays.push({
      base,
      bytes: linkMap(
        images.filter((image) => image !== undefined),
        base,
        word,
      ),
    });
  }
  const saved = capture.streams?.find((stream) => stream.name === 'LinuxAuxv' || stream.name === 'NT_AUXV');
  const auxv = saved?.read(0, HEADER_BYTES) ?? auxvOf(program, word);
  return {
    pieces: writeCore({
      crash,
      cpu,
      memory,
      auxv,
      overlays,
      files: images.flatMap((image) => image?.constants ?? []),
    }),
    program: program?.path ?? crash.modules[0]?.path ?? '',
    missing: crash.modules
      .filter(({ path }, index) => path.startsWith('/') && !images[index])
      .map((module) => module.name),
  };
}

/** The first of a module's files that is the binary itself, as opposed to its debug information. */
function findImage(files: string[], base: bigint, word: 4 | 8): LoadedImage | undefined {
  for (const path of files) {
    try {
      const image = withFile(resolvePath(path), (file) => readImage(file, base, word));
      if (image) return image;
    } catch (error) {
      if (!(error instanceof FormatError || error instanceof InputError)) throw error;
    }
  }
  return undefined;
}

function readImage(file: ByteSource, base: bigint, word: 4 | 8): LoadedImage | undefined {
  const head = file.read(0, HEADER_BYTES);
  if (!isElf(head)) return undefined;
  const header = parseElfHeader(head);
  const { entry, segmentsOffset, segmentBytes: entryBytes, segmentCount: count } = header;
  const segments = parseSegments(file.read(segmentsOffset, count * entryBytes), header);
  const first = segments.find(({ type }) => type === PT_LOAD);
  const dynamic = segments.find(({ type }) => type === PT_DYNAMIC);
  if (!first || dynamic?.fileSize === 0) return undefined;
  const bias = base - (first.address - BigInt(first.offset));
  const constants = segments
    .filter(({ type, flags }) => type === PT_LOAD && (flags & PF_W) === 0)
    .map(({ address, fileSize, offset }) => ({
      base: bias + address,
      size: fileSize,
      fileOffset: BigInt(offset),
      path: file.name,
    }));
  const image = {
    path: file.name,
    constants,
    bias,
    entry: bias + entry,
    headers: { address: base + BigInt(segmentsOffset), entryBytes, count },
  };
  if (!dynamic) return image;

  let debugSlot: bigint | undefined;
  const tags = new ByteReader(file.read(dynamic.offset, HEADER_BYTES), 'the dynamic section');
  for (
    let tag = readWord(tags, word);
    tag !== 0n && tags.remaining >= 2 * word;
    tag = readWord(tags.skip(word), word)
  ) {
    if (tag === DT_DEBUG) debugSlot = bias + dynamic.address + BigInt(tags.position);
  }
  return { ...image, dynamic: bias + dynamic.address, debugSlot };
}

function auxvOf(program: LoadedImage | undefined, word: number): Uint8Array {
  const { address, entryBytes, count } = program?.headers ?? {};
  const entries = program
    ? [AT_PHDR, address, AT_PHENT, entryBytes, AT_PHNUM, count, AT_ENTRY, program.entry]
    : [];
  return new ByteWriter().integers(word, ...entries, 0, 0).data;
}

/** `r_debug`, then a `link_map` for each image, then their names. All are five words long. */
function linkMap(images: LoadedImage[], base: bigint, word: number): Uint8Array {
  const recordAt = (index: number): bigint => base + BigInt((index + 1) * 5 * word);
  const records = new ByteWriter().integers(word, 1, recordAt(0), 0, 0, 0);
  const names = new ByteWriter();
  for (const [index, { bias, dynamic, path }] of images.entries()) {
    const [next, previous] = [
      index + 1 < images.length ? recordAt(index + 1) : 0,
      index > 0 ? recordAt(index - 1) : 0,
    ];
    records.integers(word, bias, recordAt(images.length) + BigInt(names.length), dynamic, next, previous);
    names.text(index === 0 ? '\0' : `${path}\0`);
  }
  // gdb reads strings a word at a time.
  return records.bytes(names.data).padTo(records.length + 64).data;
}
