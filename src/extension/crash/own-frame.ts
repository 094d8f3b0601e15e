import * as vscode from 'vscode';
import { baseName } from '../../model/paths';
import { printableLine } from '../../model/printable';
import type { SourceBuild } from '../../model/source-build';
import type { SourceLocation, SourceMatch } from '../../sources/source-location';
import type { SourceService } from '../sources/source-service';
import type { FrameTarget, OwnFrame } from './views';

const DEPENDENCY = /[\\/](?:node_modules|site-packages|dist-packages)[\\/]/;
const MOST_SOUGHT_IN_HISTORY = 3;

/** The first frame whose source is in the workspace, or failing that the first that is not the system's. */
export async function findOwnFrame(
  sources: SourceService,
  candidates: FrameTarget[],
  buildOf: (source: SourceLocation) => Promise<SourceBuild>,
): Promise<OwnFrame | undefined> {
  const withSource = candidates.filter(({ source }) => source);
  if (withSource.length === 0) return candidates[0];
  const matches = await sources.find(withSource.flatMap(({ source }) => source ?? []));
  const describe = async (index: number): Promise<OwnFrame | undefined> => {
    const [frame, match] = [withSource[index], matches[index]];
    if (!frame?.source || match?.kind === 'tie') return frame && { ...frame, found: 'tie' };
    const path = match?.kind === 'found' ? match.path : undefined;
    const subject = { location: frame.source, path, build: await buildOf(frame.source) };
    const { drift, view } = await sources.drift.finder.find(subject);
    return {
      ...frame,
      found: drift.state === 'missing' ? 'missing' : 'found',
      path: drift.path && shownPath(drift.path),
      excerpt: drift.excerpt,
      drift: view,
    };
  };
  // A file that is missing may be the workspace's own, renamed or deleted since the build.
  const own = matches.findIndex((match) => isOwn(sources, match));
  for (const [index, { kind }] of matches
    .slice(0, own < 0 ? undefined : own)
    .slice(0, MOST_SOUGHT_IN_HISTORY)
    .entries()) {
    const frame = kind === 'missing' ? await describe(index) : undefined;
    if (frame?.drift?.hasHistory) return frame;
  }
  return describe(Math.max(own, 0));
}

export async function isWorkspaceSource(sources: SourceService, file: string): Promise<boolean> {
  return (await sources.find([{ file }])).some((match) => isOwn(sources, match));
}

/** A file outside the workspace goes by its name, since its whole path would crowd out the line number. */
function shownPath(path: string): string {
  const uri = vscode.Uri.file(path);
  return printableLine(
    vscode.workspace.getWorkspaceFolder(uri) ? vscode.workspace.asRelativePath(uri) : baseName(path),
  );
}

function isOwn(sources: SourceService, match: SourceMatch): boolean {
  if (match.kind !== 'found') return match.kind === 'tie';
  return sources.isOwnFile(match.path) && !DEPENDENCY.test(match.path);
}
