// Finds the program and its libraries among a core's mappings.
import { DebugId } from '../../model/debug-id';
import { bytesToHex } from '../../model/hex';
import { findRange, rangeContains, type AddressRange, type ProcessMemory } from '../../model/memory';
import type { Module } from '../../model/module';
import type { Auxv } from '../auxv';
import { moduleAt } from '../module-names';
import { endOf } from '../saved-memory';
import type { MappedFile } from './core-notes';
import { PF_X, PT_LOAD, type WordSize } from './elf-layout';
import { readCString } from './initial-stack';
import { dynamicAddressOf, readLinkMap } from './link-map';
import { noteOf, readLoadedImage, type LoadedImage } from './loaded-image';

const NT_GNU_BUILD_ID = 3;
const VDSO_NAME = 'linux-vdso.so.1';
const PATH_BYTES = 4096;

export interface CoreModule extends AddressRange {
  path: string;
  /** Absent where the core left out the first page. */
  image?: LoadedImage;
}

/** The program comes first. */
export function findModules(
  memory: ProcessMemory,
  files: MappedFile[],
  auxv: Auxv,
  wordSize: WordSize,
): CoreModule[] {
  const vdsoBase = auxv.get('AT_SYSINFO_EHDR');
  const isProgram = (range: AddressRange): boolean => rangeContains(range, auxv.get('AT_ENTRY') ?? -1n);
  const found =
    files.length > 0 ? modulesOfFiles(memory, files) : modulesOfMemory(memory, auxv, isProgram, wordSize);
  const vdso = vdsoBase ? readLoadedImage(memory, vdsoBase) : undefined;
  return [
    ...found.filter(isProgram),
    ...found.filter((module) => !isProgram(module) && module.base !== vdsoBase),
    ...(vdso ? [moduleOfImage(vdso, VDSO_NAME)] : []),
  ];
}

export function toModule({ path, base, size, image }: CoreModule): Module {
  const module = moduleAt(path, base, size);
  const buildId = noteOf(image, 'GNU', NT_GNU_BUILD_ID);
  if (!buildId?.length) return module;
  return {
    ...module,
    debugFile: module.path,
    debugId: DebugId.fromBuildId(buildId),
    codeId: bytesToHex(buildId),
  };
}

function moduleOfImage(image: LoadedImage, path: string): CoreModule {
  return { path, base: image.base, size: image.size, image };
}

function modulesOfFiles(memory: ProcessMemory, files: MappedFile[]): CoreModule[] {
  const modules: CoreModule[] = [];
  // Each of a small library's mappings can begin with the same first page, so pass over those it covers.
  let covered = 0n;
  for (const [index, file] of files.entries()) {
    if (file.base < covered) continue;
    const image = readLoadedImage(memory, file.base);
    if (image) {
      if (!isRunnable(memory, image)) continue;
      modules.push(moduleOfImage(image, file.path));
      covered = endOf(image);
    } else if (file.fileOffset === 0n && !findRange(memory.ranges, file.base)) {
      let end = index + 1;
      while (files[end]?.path === file.path) end++;
      const parts = files.slice(index, end);
      covered = endOf(parts.at(-1) ?? file);
      if (looksLikeCode(memory, parts))
        modules.push({ path: file.path, base: file.base, size: Number(covered - file.base) });
    }
  }
  return modules;
}

/** Programs also map ELF files only to read them, for example to print a backtrace. */
function isRunnable(memory: ProcessMemory, image: LoadedImage): boolean {
  const code = image.segments.find(({ type, flags }) => type === PT_LOAD && flags & PF_X);
  return code !== undefined && findRange(memory.mappings, code.address)?.executable !== false;
}

/** gdb gives no permissions for mappings that it left out; there, several parts tell a library from data. */
function looksLikeCode(memory: ProcessMemory, parts: MappedFile[]): boolean {
  const mappings = parts.map(({ base }) => findRange(memory.mappings, base));
  return mappings.some((mapping) => mapping?.executable ?? parts.length > 1);
}

function modulesOfMemory(
  memory: ProcessMemory,
  auxv: Auxv,
  isProgram: (range: AddressRange) => boolean,
  wordSize: WordSize,
): CoreModule[] {
  const images: LoadedImage[] = [];
  for (const { base } of memory.ranges) {
    const last = images.at(-1);
    const image = last && rangeContains(last, base) ? undefined : readLoadedImage(memory, base);
    if (image && isRunnable(memory, image)) images.push(image);
  }
  const program = images.find(isProgram);
  const paths = program && readLinkMap(memory, program, wordSize);
  const programPath = readCString(memory, auxv.get('AT_EXECFN'), PATH_BYTES);
  return images.map((image) =>
    moduleOfImage(image, (image === program ? programPath : paths?.get(dynamicAddressOf(image))) ?? ''),
  );
}
