// Where stores keep a module's files. Folders and servers share these layouts.
import { DebugId } from '../../model/debug-id';
import { isPlainName } from '../search/local-paths';
import type { Wanted } from '../search/module-ids';

export type Layout = 'symsrv' | 'breakpad' | 'debuginfod' | 'ssqp' | 'build-id';

export interface StorePath {
  layout: Layout;
  /** Each is a plain name, so the path cannot leave the store. */
  segments: string[];
  /** `debug` files have names and lines, an `image` has code and unwind data, a `.sym` stands for `both`. */
  role: 'debug' | 'image' | 'both';
}

type Entry = [role: StorePath['role'], ...segments: string[]];

const LAYOUTS: Record<Layout, (wanted: Wanted) => Entry[]> = {
  symsrv({ kind, name, debugName, debugIds, codeId }) {
    if (kind !== 'pe') return [];
    const pdb = debugName === name ? `${name.replace(/\.\w{1,4}$/, '')}.pdb` : debugName;
    const entries = debugIds.map((id): Entry => ['debug', pdb, DebugId.toBreakpad(id).toUpperCase(), pdb]);
    return codeId ? [...entries, ['image', name, spellPeCodeId(codeId), name]] : entries;
  },

  breakpad({ kind, name, debugName, debugIds, codeId }) {
    if (kind !== 'pe')
      return debugIds.map((id) => ['both', debugName, DebugId.toBreakpad(id), `${debugName}.sym`]);
    const stem = debugName.replace(/\.(?:pdb|exe|dll)$/i, '');
    if (debugIds.length === 0) return codeId ? [['both', name, codeId.toUpperCase(), `${stem}.sym`]] : [];
    // MinGW's modules are their own debug files, and tools differ on whether the ending stays.
    const files = /\.pdb$/i.test(debugName) ? [stem] : [debugName, stem];
    return debugIds.flatMap((id) =>
      files.map((file): Entry => ['both', debugName, DebugId.toBreakpad(id), `${file}.sym`]),
    );
  },

  debuginfod: (wanted) =>
    buildIdsOf(wanted).flatMap((id): Entry[] => [
      ['debug', 'buildid', id, 'debuginfo'],
      ['image', 'buildid', id, 'executable'],
    ]),

  ssqp(wanted) {
    const name = wanted.name.toLowerCase();
    const pair = (debugFile: string, prefix: string, id: string): Entry[] => [
      ['debug', debugFile, `${prefix}-sym-${id}`, debugFile],
      ['image', name, `${prefix}-${id}`, name],
    ];
    if (wanted.kind === 'pe') {
      return LAYOUTS.symsrv(wanted).map(([role, ...segments]) => [
        role,
        ...segments.map((each) => each.toLowerCase()),
      ]);
    }
    if (wanted.kind === 'macho') return wanted.codeId ? pair('_.dwarf', 'mach-uuid', wanted.codeId) : [];
    return buildIdsOf(wanted).flatMap((id) => pair('_.debug', 'elf-buildid', id.padEnd(40, '0')));
  },

  'build-id': (wanted) =>
    buildIdsOf(wanted).flatMap((id): Entry[] => [
      ['debug', '.build-id', id.slice(0, 2), `${id.slice(2)}.debug`],
      ['image', '.build-id', id.slice(0, 2), id.slice(2)],
      // The cache of debuginfod's own client.
      ['debug', id, 'debuginfo'],
      ['image', id, 'executable'],
    ]),
};

export const FOLDER_LAYOUTS: readonly Layout[] = ['symsrv', 'breakpad', 'build-id', 'ssqp'];

export function storePaths(wanted: Wanted, layouts: readonly Layout[]): StorePath[] {
  return layouts
    .flatMap((layout) => LAYOUTS[layout](wanted).map(([role, ...segments]) => ({ layout, role, segments })))
    .filter(({ segments }) => segments.every(isPlainName));
}

/** A SymSrv store with `index2.txt` has one more level: the first two characters of the name. */
export function inTwoTiers(segments: string[]): string[] {
  const tier = [...(segments[0] ?? '')].slice(0, 2).join('');
  return isPlainName(tier) ? [tier, ...segments] : segments;
}

/** SymSrv's name for the same file in a cabinet: `app.pd_`. */
export function asCabinet(segments: string[]): string[] {
  return segments.with(-1, `${segments.at(-1)?.slice(0, -1)}_`);
}

export function asPointer(segments: string[]): string[] {
  return segments.with(-1, 'file.ptr');
}

function spellPeCodeId(codeId: string): string {
  return codeId.slice(0, 8).toUpperCase() + codeId.slice(8);
}

function buildIdsOf({ kind, codeId }: Wanted): string[] {
  return codeId && kind !== 'pe' && kind !== 'macho' ? [codeId] : [];
}
