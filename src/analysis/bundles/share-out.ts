// Decides which crash each of a bundle's other files belongs to.
import { attachmentsFolderOf, reportPlaceOf } from '../../dumps/bundles/crashpad-database';
import type { BundleFile } from '../../io/bundle-file';
import { baseName } from '../../model/paths';

const CRASHPAD_BOOKKEEPING =
  /(?<=^|\/)(?:settings\.dat|metadata|(?:new|pending|completed)\/[^/]+\.(?:meta|lock)|attachments\/[^/]+\/[^/]+)$/;

const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf('/')));
const stemOf = (path: string): string => path.replace(/\.[^./]{1,20}$/, '');

export const folderOf = (file: BundleFile): string => parentOf(file.path);

export function isNamed(file: BundleFile, name: string): boolean {
  return baseName(file.path).toLowerCase() === name.toLowerCase();
}

/**
 * The only crash of a bundle gets all its files, and the only crash of a folder all that lies below it.
 * Crashes that share a folder get their namesakes, and Crashpad's reports their attachments.
 */
export function shareOut(
  owners: BundleFile[],
  files: BundleFile[],
): { companions: Map<BundleFile, BundleFile[]>; unclaimed: BundleFile[] } {
  const companions = new Map(owners.map((owner) => [owner, [] as BundleFile[]]));
  const databases = new Set<string>();
  const byStem = new Map<string, BundleFile>();
  const byFolder = new Map<string, BundleFile | 'shared'>();
  for (const owner of owners) {
    const place = reportPlaceOf(owner.path);
    const folder = place ? attachmentsFolderOf(place) : owners.length === 1 ? '' : folderOf(owner);
    byFolder.set(folder, byFolder.has(folder) ? 'shared' : owner);
    if (place) databases.add(place.database);
    else byStem.set(stemOf(owner.path), owner);
  }

  const unclaimed: BundleFile[] = [];
  for (const file of files.filter((each) => !companions.has(each))) {
    let folder = folderOf(file);
    while (folder !== '' && !byFolder.has(folder)) folder = parentOf(folder);
    const owner = byStem.get(stemOf(file.path)) ?? byFolder.get(folder);
    if (owner && owner !== 'shared') companions.get(owner)?.push(file);
    else if (!isBookkeeping(file.path, databases)) unclaimed.push(file);
  }
  return { companions, unclaimed };
}

function isBookkeeping(path: string, databases: Set<string>): boolean {
  const match = CRASHPAD_BOOKKEEPING.exec(path);
  return match !== null && databases.has(path.slice(0, match.index));
}
