// Looks for a module's files on this machine, the cheap places first.
import type { CacheFolder } from '../../io/cache-folder';
import { joinPath, parentPath, pathInfo } from '../../io/files';
import type { Steps } from '../../io/pace';
import { baseName } from '../../model/paths';
import { asCabinet, asPointer, FOLDER_LAYOUTS, inTwoTiers, storePaths } from '../servers/layouts';
import { NOT_SYMBOLS, type Catalog } from './catalog';
import { Debuglinks } from './debuglinks';
import type { Findings } from './findings';
import { isInside, isPlainName, localPath } from './local-paths';
import { idKeys, isNamesake, type Wanted } from './module-ids';
import type { Place } from './places';
import { TreeIndex } from './tree-index';

type LocalPlace = Extract<Place, { kind: 'local' }> & { index?: TreeIndex };

export class LocalSearch {
  private readonly places: LocalPlace[] = [];
  private readonly debuglinks: Debuglinks;

  constructor(
    private readonly catalog: Catalog,
    private readonly downloads: CacheFolder,
    private readonly systemFolders: readonly string[],
    private readonly confined: boolean,
  ) {
    this.debuglinks = new Debuglinks(catalog, this, systemFolders);
  }

  add(place: LocalPlace): void {
    const isWhole = ({ tree }: LocalPlace): boolean => !!tree && !tree.admits && !tree.folderBudget;
    const same = this.places.findIndex(({ path }) => path === place.path);
    if (same >= 0 && (!isWhole(place) || this.places.some((old) => old.path === place.path && isWhole(old))))
      return;
    if (same >= 0) this.places.splice(same, 1);
    const covered = this.places.some((outer) => isWhole(outer) && isInside(place.path, outer.path));
    // A place that the user named is walked even so: the outer walk may skip it, as it does `.git`.
    const tree = covered && place.tree?.folderBudget ? undefined : place.tree;
    this.places.push({ ...place, index: tree && new TreeIndex(tree, this.catalog) });
  }

  /** The folders that the user chose, and the system's. */
  get folders(): string[] {
    return [
      ...this.places.filter(({ tree }) => !tree?.admits).map(({ path }) => path),
      ...this.systemFolders,
    ];
  }

  *find(findings: Findings): Steps {
    let before: string;
    do {
      before = JSON.stringify(findings.wanted);
      yield* this.findOnce(findings);
      // An executable that was found by its code id has told the id and name of its PDB.
    } while (!findings.complete && JSON.stringify(findings.wanted) !== before);
    for (const place of this.places) findings.searched.add(this.describe(place));
    for (const folder of this.systemFolders.filter(pathInfo)) findings.searched.add(folder);
    for (const path of this.reachable(findings.wanted.paths)) findings.searched.add(path);
  }

  /** Of the paths that a dump or a symbol file names, those that may be looked at. */
  reachable(paths: string[]): string[] {
    const local = paths.map(localPath).filter((path) => path !== undefined);
    return this.confined
      ? local.filter((path) => this.folders.some((folder) => isInside(path, folder)))
      : local;
  }

  /** Files in the trees that are named like one of `names`. */
  *named(names: string[]): Steps<string[]> {
    return yield* this.fromTrees((index) => index.named(names));
  }

  *withIds(keys: string[]): Steps<string[]> {
    return keys.length === 0 ? [] : yield* this.fromTrees((index) => index.withIds(keys));
  }

  *noteChanges(): Steps {
    for (const { index } of this.places) if (index) yield* index.noteAnyChanges();
  }

  private *fromTrees(query: (index: TreeIndex) => Steps<string[]>): Steps<string[]> {
    let paths: string[] = [];
    for (const { index } of this.places) if (index) paths = paths.concat(yield* query(index));
    return paths;
  }

  private *findOnce(findings: Findings): Steps {
    const { wanted } = findings;
    for (const { path } of this.places) {
      // A file that was named for another module is not worth a mention.
      const [first, second] = this.catalog.inspect(path)?.identities ?? [];
      // Naming the very file is the command line's "Use anyway" for a module that has no id.
      const hasNoId = findings.wanted.debugIds.length === 0 && !findings.wanted.codeId;
      if (hasNoId && first && !second && isNamesake(wanted, path)) findings.force(path, undefined);
      if (this.hasId(path, wanted) || isNamesake(wanted, path, first?.debugFile))
        yield* this.consider(findings, [path]);
    }
    yield* this.consider(findings, this.expectedPaths(wanted));
    // Even with a `.sym` in hand: it may have been made without unwind data, or before inlined calls were written.
    if (!findings.has('lines') || !findings.has('code')) {
      yield* this.consider(findings, yield* this.named([wanted.name, wanted.debugName]));
    }
    if (!findings.complete)
      yield* this.consider(findings, yield* this.withIds(idKeys(wanted.debugIds, wanted.codeId)));
    for (const file of [...findings.files]) {
      if (!findings.has('lines')) yield* this.debuglinks.follow(findings, file);
    }
  }

  private describe({ label, path, tree, index }: LocalPlace): string {
    if (index?.cutShort) return `${label} (in part, since it is large)`;
    if (!pathInfo(tree?.root ?? path)) return `${label} (it is not there)`;
    const file = this.catalog.inspect(path);
    if (!file || file.packed || file.identities?.length) return label;
    return `${label} (it ${file.damage ?? NOT_SYMBOLS})`;
  }

  private hasId(path: string, wanted: Wanted): boolean {
    const keys = idKeys(wanted.debugIds, wanted.codeId);
    const identities = this.catalog.inspect(path)?.identities ?? [];
    return identities.some(({ debugId, codeId }) =>
      idKeys([debugId], codeId).some((key) => keys.includes(key)),
    );
  }

  /** Tries `paths`, and for each match the usual places of its companions. */
  private *consider(findings: Findings, paths: string[]): Steps {
    for (const path of paths) {
      if (findings.consider(path)) {
        const companions = [...namesIn(parentPath(path), findings.wanted), ...debugFilesBeside(path)];
        for (const companion of companions) findings.consider(companion);
      }
      yield;
    }
  }

  private expectedPaths(wanted: Wanted): string[] {
    const stored = storePaths(wanted, FOLDER_LAYOUTS).flatMap(({ layout, segments }) =>
      layout === 'symsrv'
        ? [segments, inTwoTiers(segments)].flatMap((each) => [each, asCabinet(each), asPointer(each)])
        : [segments],
    );
    const own = this.reachable(wanted.paths);
    return [
      ...this.folders
        .filter((folder) => pathInfo(folder)?.kind === 'folder')
        .flatMap((folder) => [
          ...stored.map((path) => joinPath(folder, ...path)),
          ...namesIn(folder, wanted),
        ]),
      ...own.flatMap((path) => [path, ...debugFilesBeside(path)]),
      ...this.systemFolders.flatMap((folder) =>
        own.flatMap((path) => [joinPath(folder, path), joinPath(folder, `${path}.debug`)]),
      ),
      ...idKeys(wanted.debugIds, wanted.codeId).flatMap((key) => this.downloads.filesOf(key)),
    ];
  }
}

function namesIn(folder: string, { name, debugName }: Wanted): string[] {
  const names = [name, debugName, `${debugName.replace(/\.pdb$/i, '')}.sym`];
  return [...new Set(names)].filter(isPlainName).map((each) => joinPath(folder, each));
}

function debugFilesBeside(path: string): string[] {
  const bundle = /^.*\.(?:app|framework|bundle|appex|xpc)(?=\/)/.exec(path)?.[0] ?? path;
  return [`${path}.debug`, joinPath(`${bundle}.dSYM`, 'Contents', 'Resources', 'DWARF', baseName(path))];
}
