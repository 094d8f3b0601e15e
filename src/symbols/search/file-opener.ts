// Opens the best of a module's matching files, and the files that those refer to.
import type { ByteSource } from '../../io/byte-source';
import { openFile, type FileSource } from '../../io/file-source';
import { stampOf } from '../../io/file-stamp';
import { joinPath, parentPath } from '../../io/files';
import type { IndexCache } from '../../io/index-cache';
import { runAtOnce } from '../../io/pace';
import { baseName } from '../../model/paths';
import { FOLDER_LAYOUTS, storePaths } from '../servers/layouts';
import type { SymbolFormat, SymbolIdentity } from '../symbol-format';
import type { FoundFile } from './findings';
import { isPlainName, localPath } from './local-paths';
import type { LocalSearch } from './local-search';
import type { TablePart } from './merged-table';
import { wantedForBuildId } from './module-ids';

interface Reference {
  path: string;
  buildId?: string;
}

/** The files worth opening, richest first: the best for names, the best image, and a `.sym` for what they lack. */
export function chooseFiles(files: readonly FoundFile[]): FoundFile[] {
  const ranked = files.toSorted((a, b) => richness(b.identity) - richness(a.identity));
  const native = ranked.filter(({ identity }) => identity.format !== 'breakpad');
  const chosen = new Set([
    native[0],
    native.find(({ identity }) => identity.contents.includes('code')),
    ranked.find(({ identity }) => identity.format === 'breakpad'),
  ]);
  return ranked.filter((file) => chosen.has(file));
}

function richness({ format, contents }: SymbolIdentity): number {
  const isDebugFile = !contents.includes('code');
  const traits = contents.includes('lines')
    ? [true, format !== 'breakpad', !isDebugFile, contents.includes('unwind')]
    : // Without lines, a PDB's publics or a `.sym` still name more than an image's exports do.
      [false, contents.includes('names'), isDebugFile, contents.includes('unwind')];
  return traits.reduce((sum, trait) => sum * 2 + Number(trait), 0);
}

export class FileOpener {
  private readonly sources = new Map<string, FileSource>();

  constructor(
    private readonly formats: readonly SymbolFormat[],
    private readonly cache: IndexCache,
    private readonly local: LocalSearch,
  ) {}

  /** `elsewhere` gives further candidates for a build id that the file refers to, once all others have failed. */
  async open(
    file: FoundFile,
    all: FoundFile[],
    elsewhere: (buildId: string) => string[],
  ): Promise<TablePart> {
    const { path, identity } = file;
    const format = this.formats.find(({ name }) => name === identity.format);
    if (!format) throw new Error(`there is no reader for ${identity.format}`);
    const table = await format.open(this.sourceOf(path), identity, {
      cache: this.cache,
      siblings: all
        .filter((other) => other !== file)
        .map((other) => ({ source: this.sourceOf(other.path), identity: other.identity })),
      findRelated: (reference) => this.sourcesOf(this.relatedPaths(reference, all, elsewhere)),
    });
    return { name: path, contents: identity.contents, table };
  }

  close(): void {
    for (const source of this.sources.values()) source.close();
    this.sources.clear();
  }

  private sourceOf(path: string): ByteSource {
    const key = `${path}|${stampOf(path, 'file')}`;
    const source = this.sources.get(key) ?? openFile(path);
    this.sources.set(key, source);
    return source;
  }

  private *sourcesOf(paths: Iterable<string>): Generator<ByteSource> {
    const seen = new Set<string>();
    for (const path of paths) {
      if (seen.has(path) || stampOf(path, 'file') === undefined) continue;
      seen.add(path);
      try {
        yield this.sourceOf(path);
      } catch {
        // The format reports a file that it could not get, and the next candidate may do.
      }
    }
  }

  private *relatedPaths(
    { path, buildId }: Reference,
    beside: FoundFile[],
    elsewhere: (buildId: string) => string[],
  ): Generator<string> {
    const name = baseName(path);
    const folders = beside.map((file) => parentPath(file.path));
    for (const spelling of [path, ...folders.map((folder) => joinPath(folder, path))]) {
      const local = localPath(spelling);
      if (local) yield local;
    }
    if (isPlainName(name)) yield* folders.map((folder) => joinPath(folder, name));
    for (const { segments } of buildId ? storePaths(wantedForBuildId(buildId), FOLDER_LAYOUTS) : []) {
      yield* this.local.folders.map((folder) => joinPath(folder, ...segments));
    }
    yield* runAtOnce(this.local.named([name])).filter((found) => baseName(found) === name);
    if (!buildId) return;
    yield* runAtOnce(this.local.withIds([buildId]));
    yield* elsewhere(buildId);
  }
}
