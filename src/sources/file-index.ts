import { linkText } from '../io/file-stamp';
import { joinPath, listFolder, pathInfo, realPath } from '../io/files';
import { isNetworkPath } from '../model/paths';
import { foldName } from './build-path';

const VERSION_CONTROL = new Set(['.git', '.hg', '.svn', '.jj']);
const PACKAGES = 'node_modules';

/** The files under some folders by name. It ignores no build folder, since generated sources live there. */
export class FileIndex {
  private readonly byName = new Map<string, { folder: string; name: string }[]>();
  private readonly entered = new Set<string>();
  /** Often most of a tree, so walked only once a path asks for it. */
  private packageFolders: string[] = [];

  constructor(roots: readonly string[]) {
    this.walk(roots, false);
  }

  /** The files that have the last of `segments` as their name, in any letter case. */
  namesakes(segments: readonly string[]): string[] {
    if (segments.includes(PACKAGES)) this.walk(this.packageFolders.splice(0), true);
    const inPackages = (folder: string): boolean => folder.split(/[\\/]/).includes(PACKAGES);
    const entries = this.byName.get(foldName(segments.at(-1) ?? '')) ?? [];
    const own = segments.includes(PACKAGES) ? entries : entries.filter(({ folder }) => !inPackages(folder));
    const files = (own.length > 0 ? own : entries).map(({ folder, name }) => joinPath(folder, name));
    return files.filter((file) => pathInfo(file)?.kind === 'file');
  }

  private walk(roots: readonly string[], enterPackages: boolean): void {
    const withReal = (folder: string): [string, string] => [folder, realPath(folder) ?? folder];
    const pending = roots.map(withReal);
    // Links come last, so that a folder is known by its own path where it has one.
    const links: string[] = [];
    const nextLink = (): [string, string] | undefined => {
      const link = links.pop();
      return link === undefined ? undefined : withReal(link);
    };
    for (let next = pending.pop(); next; next = pending.pop() ?? nextLink()) {
      const [folder, real] = next;
      if (this.entered.has(real)) continue;
      this.entered.add(real);
      for (const { name, kind } of listFolder(folder)) {
        if (kind === 'file') this.add(folder, name);
        else if (VERSION_CONTROL.has(name)) continue;
        else if (name === PACKAGES && !enterPackages) this.packageFolders.push(joinPath(folder, name));
        else if (kind === 'folder') pending.push([joinPath(folder, name), joinPath(real, name)]);
        else if (kind === 'link') this.addLink(folder, name, real, links);
      }
    }
  }

  private addLink(folder: string, name: string, realFolder: string, links: string[]): void {
    const path = joinPath(folder, name);
    if (isNetworkPath(linkText(path) ?? '')) return;
    if (pathInfo(path)?.kind !== 'folder') return this.add(folder, name);
    // A link to a parent, such as Wine's drive z:, would bring in the whole disk.
    if (!realFolder.startsWith(realPath(path) ?? '')) links.push(path);
  }

  private add(folder: string, name: string): void {
    const key = foldName(name);
    const entries = this.byName.get(key);
    if (entries) entries.push({ folder, name });
    else this.byName.set(key, [{ folder, name }]);
  }
}
