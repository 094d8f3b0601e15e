// A crash's module list, from the lists that logs print and from what their frames mention.
import type { Crash, Thread } from '../../model/crash';
import { DebugId } from '../../model/debug-id';
import type { Module } from '../../model/module';
import { baseName } from '../../model/paths';
import { parseHex, type LogFrame } from '../frames/log-frame';

export function createModule(path: string, base?: bigint, end?: bigint): Module {
  const size = base !== undefined && end !== undefined && end > base ? Number(end - base) : undefined;
  return { path, name: baseName(path), base, size };
}

/** For lists that give a module's last byte and not the one after it. */
export function moduleOfRange(path: string, first: string | undefined, last: string | undefined): Module {
  const end = parseHex(last);
  return createModule(path, parseHex(first), end === undefined ? undefined : end + 1n);
}

export function withBuildId(module: Module, buildId: string | undefined): Module {
  if (!buildId || !/^(?:[0-9a-f]{2}){4,64}$/i.test(buildId)) return module;
  module.codeId = buildId.toLowerCase();
  module.debugId = DebugId.fromBuildId(buildId);
  module.debugFile = module.path;
  return module;
}

export function withUuid(module: Module, uuid: string | undefined): Module {
  const debugId = uuid === undefined ? undefined : DebugId.parse(uuid);
  if (!debugId || DebugId.isNil(debugId)) return module;
  return Object.assign(module, { debugId, codeId: debugId.signature, debugFile: module.path });
}

const MAPPING = /^([0-9a-f]{8,16})-([0-9a-f]{8,16}) [rwxps-]{4} ([0-9a-f]{8,16}) \S+ \d+(?:\s+(.*))?$/;

/** Collects the files in the lines of `/proc/PID/maps`. */
export class MemoryMap {
  private readonly byPath = new Map<string, Module>();

  get modules(): Module[] {
    return [...this.byPath.values()];
  }

  /** Whether `line` is a mapping. */
  add(line: string): boolean {
    const [, first, last, fileOffset = '', path] = MAPPING.exec(line) ?? [];
    const [start, end] = [parseHex(first), parseHex(last)];
    if (start === undefined || end === undefined) return false;
    if (!path?.startsWith('/')) return true;
    const file = path.replace(/ \(deleted\)$/, '');
    const known = this.byPath.get(file);
    const follows = known?.base !== undefined && start <= known.base + BigInt(known.size ?? 0) + 2n ** 22n;
    if (known?.base !== undefined && follows && end > known.base) known.size = Number(end - known.base);
    else if (!known && /^0+$/.test(fileOffset)) this.byPath.set(file, createModule(file, start, end));
    return true;
  }
}

/** DbgHelp names a module by its file, without the extension and with `_` for other signs. */
export function stemOf(name = ''): string {
  return name
    .replace(/\.(?:exe|dll|sys)$/i, '')
    .replace(/\W/g, '_')
    .toLowerCase();
}

export function linkByStem(threads: Thread[], modules: Module[]): void {
  const byStem = new Map(modules.map(({ name }, index) => [stemOf(name), index]));
  for (const frame of threads.flatMap(({ frames }) => frames))
    frame.moduleIndex = byStem.get(stemOf(frame.module));
}

/** Ties each frame to its module, adding those that only frames mention, and drops the frames' hints. */
export function linkModules(crash: Crash): void {
  const { modules } = crash;
  const byPath = new Map(modules.map(({ path }, index) => [path, index]));
  const byName = new Map(modules.map(({ name }, index) => [name.toLowerCase(), index] as const).reverse());
  const frames: LogFrame[] = [...crash.threads, ...crash.causes].flatMap((stack) => stack.frames);
  for (const frame of frames) {
    const { hint, module: name = '' } = frame;
    delete frame.hint;
    if (!hint || frame.moduleIndex !== undefined) continue;
    const listed = byPath.get(hint.path) ?? byName.get(name.toLowerCase());
    const namesake = listed === undefined ? undefined : modules[listed];
    const isOther = hint.buildId !== undefined && (namesake?.codeId ?? hint.buildId) !== hint.buildId;
    const key = `${hint.path} ${hint.buildId}`;
    let index = isOther ? byPath.get(key) : listed;
    if (index === undefined) {
      // Nothing could be looked up in a module without an address.
      if (frame.address === undefined && frame.moduleOffset === undefined) continue;
      index = modules.push({ path: hint.path, name }) - 1;
      byPath.set(isOther ? key : hint.path, index);
    }
    frame.moduleIndex = index;
    const module = modules[index];
    if (module && hint.base !== undefined) module.base ??= hint.base;
    if (module && !module.codeId)
      (crash.system.os === 'Mac OS X' ? withUuid : withBuildId)(module, hint.buildId);
    // An offset from another origin than the listed base, such as 0, is worked out again from the address.
    if (hint.base !== undefined && module?.base !== hint.base && module?.size) delete frame.moduleOffset;
  }
}
