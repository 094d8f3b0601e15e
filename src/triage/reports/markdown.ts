// The parts that all Markdown reports share. Crash text and issue titles stay text in them.
import type { BucketDetail, Issue, JudgedFrame, Share } from '../../model/bucket';
import { markdownBlock, markdownCode } from '../../model/printable';
import { withoutIdentities, withoutUserNames } from '../privacy';
import { frameName, timeText } from '../wording';
import { markdownText } from './markdown-text';

const MOST_SHARES = 8;
const MOST_FRAMES = 40;
const LONGEST_NAME = 300;

/** A list of the facts that have a value. */
export function factList(facts: Record<string, string | undefined | false>): string {
  return Object.entries(facts)
    .flatMap(([name, value]) => (value ? `- **${name}:** ${value}` : []))
    .join('\n');
}

export function paragraphs(...parts: (string | undefined | false)[]): string {
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

export function titleCode(title: string): string {
  return markdownCode(withoutIdentities(title));
}

export function issueLinks(issues: readonly Issue[]): string {
  const links = issues.map(({ label, url, state }) => {
    const text = label.replace(/[^\w#/.-]/g, '');
    const address = url?.replace(/[^\w:/?#@!$&*+,;=%.~-]/gu, percentEncoded);
    return (
      (address ? `[${text}](${address})` : text) +
      (state ? ` — ${state === 'missing' ? 'not found' : state}` : '')
    );
  });
  return links.join(', ') || 'none found';
}

function percentEncoded(character: string): string {
  return Array.from(
    new TextEncoder().encode(character),
    (byte) => `%${byte.toString(16).padStart(2, '0')}`,
  ).join('');
}

/** When, where and how a bucket crashes, with nothing that identifies a user. */
export function crashFacts(bucket: BucketDetail): Record<string, string | undefined> {
  const { firstSeen, lastSeen, firstVersion, lastVersion, location, error } = bucket;
  const versions = firstVersion === lastVersion ? [firstVersion] : [firstVersion, lastVersion];
  return {
    'First seen': firstSeen === undefined ? undefined : timeText(firstSeen),
    'Last seen': lastSeen === undefined ? undefined : timeText(lastSeen),
    'Version range':
      versions.length > 1 ? versions.map((it) => markdownText(it ?? '')).join(' to ') : undefined,
    Versions: sharesText(bucket.versions),
    Platforms: sharesText(bucket.platforms),
    Products: sharesText(bucket.products),
    Error: error && markdownCode(withoutIdentities(error)),
    Location:
      location && markdownCode(withoutUserNames(location.file) + (location.line ? `:${location.line}` : '')),
  };
}

function sharesText(shares: readonly Share[]): string {
  const shown = shares.slice(0, MOST_SHARES).map(({ name, count }) => `${markdownText(name)} (${count})`);
  return shown.join(', ') + (shares.length > MOST_SHARES ? `, and ${shares.length - MOST_SHARES} more` : '');
}

/** Frames keep their numbers, so a gap shows where some were left out. */
export function stackBlock(frames: readonly JudgedFrame[], which: 'all' | 'telling'): string | undefined {
  const top = Math.max(
    0,
    frames.findIndex((frame) => !frame.skipped),
  );
  const lines = frames.flatMap((frame, index) => {
    const isShown = which === 'all' ? frame.label !== '' && index > top - MOST_FRAMES / 2 : !frame.skipped;
    if (!isShown) return [];
    const name = frameName(frame).length > LONGEST_NAME ? frame.label : frameName(frame);
    const place = frame.file
      ? ` at ${frame.file.slice(-1000)}:${frame.line ?? 0}`
      : frame.function
        ? ' at :0'
        : '';
    return withoutUserNames(`[${index}] ${name}${place}`);
  });
  return lines.length > 0 ? markdownBlock(lines.slice(0, MOST_FRAMES)) : undefined;
}
