import { onTestFinished } from 'vitest';
import { openCrashFile } from '../../../src/analysis/open-crash-file';
import type { CrashContent } from '../../../src/feeds/feed';
import { openRemoteFeed } from '../../../src/feeds/open-remote-feed';
import type { BucketFilter, BucketQuery } from '../../../src/model/bucket';
import type { RemoteSource } from '../../../src/model/remote-source';
import { scratchFolder } from '../../support/scratch';

export const DAY = 86_400_000;
export const ALL = { limit: 1000 };
export const OPEN = { limit: 1000, closed: false };
export const query = (filter: BucketFilter = {}): BucketQuery => ({ grouping: 'top-frame', filter });

/** A second feed on the same `folder` is the editor after a restart. */
export function feedOf(source: RemoteSource, token?: string, folder = scratchFolder()) {
  return openRemoteFeed({ source, token, folder, environment: {} }, { frameRules: [], signatureDepth: 5 });
}

/** As the crash editor opens it. */
export async function opened(content: CrashContent) {
  if (content.kind !== 'file') throw new Error('It is no file.');
  const file = await openCrashFile(content.path);
  onTestFinished(() => file.close());
  return file.captures[0];
}
