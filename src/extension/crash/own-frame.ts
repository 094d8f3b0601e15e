import * as vscode from 'vscode';
import type { SourceMatch } from '../../sources/source-location';
import type { SourceService } from '../sources/source-service';
import type { FrameTarget, OwnFrame } from './views';

const DEPENDENCY = /[\\/](?:node_modules|site-packages|dist-packages)[\\/]/;

/** The first frame whose source is in the workspace, or failing that the first that is not the system's. */
export async function findOwnFrame(
  sources: SourceService,
  candidates: FrameTarget[],
): Promise<OwnFrame | undefined> {
  const withSource = candidates.filter(({ source }) => source);
  if (withSource.length === 0) return candidates[0];
  const matches = await sources.find(withSource.flatMap(({ source }) => source ?? []));
  const match = matches.find(isOwn) ?? matches[0];
  const frame = match && withSource[matches.indexOf(match)];
  if (!frame || match.kind !== 'found') return frame && { ...frame, found: match.kind };
  const line = frame.source?.line;
  const excerpt = line === undefined ? undefined : await sources.excerpt(match.path, line);
  return { ...frame, found: 'found', path: vscode.workspace.asRelativePath(match.path), excerpt };
}

export async function isWorkspaceSource(sources: SourceService, file: string): Promise<boolean> {
  return (await sources.find([{ file }])).some(isOwn);
}

function isOwn(match: SourceMatch): boolean {
  if (match.kind !== 'found') return match.kind === 'tie';
  return (
    vscode.workspace.getWorkspaceFolder(vscode.Uri.file(match.path)) !== undefined &&
    !DEPENDENCY.test(match.path)
  );
}
