// Finds the version of a file that was built in a repository's history.
import { decodeText } from '../../io/text';
import type { SourceChecksum } from '../../model/source-build';
import { commonSuffix, pathSegments } from '../build-path';
import { hasChecksum } from './checksum';
import { shortId, type BuiltFile, type DriftQuery } from './drift';
import type { FileVersion, Repository } from './repository';
import { revisionsOf } from './revisions';

type Committed = BuiltFile & { version: FileVersion };

/** `today` is the path in the repository of the file that the frame leads to, if there is one. */
export async function findBuiltVersion(
  repository: Repository,
  { location, build, chosen }: DriftQuery,
  today: string | undefined,
): Promise<Committed | undefined> {
  const segments = pathSegments(location.file);
  let inexact: Committed | undefined;
  for await (const { commit, from, label } of revisionsOf(repository, build, chosen)) {
    const found = await fileAt(repository, commit, segments, today);
    if (!found) continue;
    const built = { text: decodeText(found.bytes), from, label, version: { commit, path: found.path } };
    if (!build.checksum || hasChecksum(found.bytes, build.checksum)) return built;
    inexact ??= { ...built, inexact: true };
  }
  const exact = build.checksum && (await versionWithChecksum(repository, segments, build.checksum));
  // Without today's file, a namesake with other content may be some library's.
  return exact ?? (today === undefined ? undefined : inexact);
}

/** The file of a commit that the build's path stands for. */
export async function fileAt(
  repository: Repository,
  commit: string,
  segments: string[],
  today: string | undefined,
): Promise<{ path: string; bytes: Uint8Array } | undefined> {
  const read = async (path: string | undefined): ReturnType<typeof fileAt> => {
    const bytes = path === undefined ? undefined : await repository.content({ commit, path });
    return path === undefined || !bytes ? undefined : { path, bytes };
  };
  const shared = (path: string): number => commonSuffix(segments, path.split('/'));
  // Listing a large tree takes long, and is needless where the whole path agrees or the user chose the file.
  const isSure = today !== undefined && [0, today.split('/').length].includes(shared(today));
  const sure = isSure ? await read(today) : undefined;
  if (sure) return sure;

  const namesakes = (await repository.paths(commit)).filter((path) => shared(path) > 0);
  const most = namesakes.reduce((longest, path) => Math.max(longest, shared(path)), 0);
  const best = namesakes.filter((path) => shared(path) === most);
  if (today === undefined || !namesakes.includes(today)) return best.length === 1 ? read(best[0]) : undefined;
  // A better fit that is still there was passed over on purpose, by a mapping.
  const [renamed] = best.length === 1 ? best.filter((path) => !repository.hasFile(path)) : [];
  return read(renamed ?? today);
}

async function versionWithChecksum(
  repository: Repository,
  segments: string[],
  checksum: SourceChecksum,
): Promise<Committed | undefined> {
  for await (const { bytes, ...version } of repository.versionsNamed(segments.at(-1) ?? '')) {
    if (hasChecksum(bytes, checksum))
      return { text: decodeText(bytes), from: 'checksum', label: shortId(version.commit), version };
  }
  return undefined;
}
