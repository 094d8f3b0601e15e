// Finds the symbol files of a build by their content.
import fs from 'node:fs';
import { join } from 'node:path';
import { fileError } from '../io/file-source';
import { pathInfo, realPath } from '../io/files';
import { NO_CACHE } from '../io/index-cache';
import { unpackFile } from '../io/packed-file';
import { DebugId } from '../model/debug-id';
import { Catalog, NOT_SYMBOLS } from '../symbols/search/catalog';
import { FORMATS } from '../symbols/search/formats';
import { SYMBOL_HEAD_BYTES } from '../symbols/symbol-format';

export interface SymbolFile {
  path: string;
  isPacked?: boolean;
  /** For a `.dwp`, the build id of the program beside it. */
  owner?: string;
  /** Why it cannot be sent. */
  problem?: string;
  isDamaged?: boolean;
}

/** Other files are passed over in silence, unless they were named. Throws an InputError. */
export async function findSymbolFiles(paths: string[]): Promise<SymbolFile[]> {
  const catalog = new Catalog(NO_CACHE);
  const seen = new Set<string | undefined>();
  const found: SymbolFile[] = [];
  for (const named of paths) {
    for (const path of filesUnder(named)) {
      // A library usually has several links to it.
      if (seen.has(realPath(path))) continue;
      seen.add(realPath(path));
      const file = await examine(catalog, path);
      if (file) found.push(file);
      else if (path === named) found.push({ path, problem: `it ${NOT_SYMBOLS}`, isDamaged: true });
    }
  }
  return found;
}

function* filesUnder(path: string): Generator<string> {
  let entries: fs.Dirent[];
  try {
    if (fs.statSync(path).isFile()) return void (yield path);
    entries = fs.readdirSync(path, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    throw fileError(path, error);
  }
  for (const entry of entries) {
    const inner = join(path, entry.name);
    if (entry.isDirectory() && entry.name !== '.git') yield* filesUnder(inner);
    else if (pathInfo(inner)?.kind === 'file') yield inner;
  }
}

async function examine(catalog: Catalog, path: string): Promise<SymbolFile | undefined> {
  const { identities, packed, damage, unreadable } = catalog.examine(path);
  if (packed) return (await holdsSymbols(path)) ? { path, isPacked: true } : undefined;
  if (damage && (identities ?? unreadable)) return { path, problem: `it ${damage}`, isDamaged: true };
  if (!identities)
    return damage && /\.(?:pdb|sym|debug)$/i.test(path) ? { path, problem: `it ${damage}` } : undefined;
  if (path.endsWith('.dwp')) {
    const program = path.slice(0, -'.dwp'.length);
    const owner = [program, `${program}.debug`]
      .map((each) => catalog.examine(each).identities?.[0]?.codeId)
      .find(Boolean);
    return owner ? { path, owner } : { path, problem: 'its program, with a build id, is not beside it' };
  }
  if (path.endsWith('.dwo')) return { path, problem: 'the server takes split DWARF only packed into a .dwp' };
  if (identities.length === 0) return undefined;
  const hasId = identities.some(({ debugId, codeId }) => codeId ?? (debugId && !DebugId.isNil(debugId)));
  return hasId ? { path } : { path, problem: 'it has no build id' };
}

async function holdsSymbols(path: string): Promise<boolean> {
  try {
    for await (const chunk of unpackFile(path)) {
      if (chunk.length > 0)
        return FORMATS.some((format) => format.recognizes(chunk.subarray(0, SYMBOL_HEAD_BYTES)));
    }
  } catch {
    // What cannot be unpacked cannot be told from any other archive.
  }
  return false;
}
