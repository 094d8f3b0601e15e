// The Stack tab, with the causes of the crash, and the Threads tab, with identical stacks grouped.
import type { Crash, Thread } from '../../../model/crash';
import { isSystemFrame } from '../../../model/system-code';
import { counted } from '../../../triage/wording';
import type { Inspection } from '../views';
import { frameName, frameTexts, parseFrameKey } from './frames';
import { factsOf, joined, longText, shortLine, threadLabel } from './labels';
import type { Entry, ListState } from './row-list';
import { mainThreadIndex, type Scene } from './scene';
import { addStackEntries } from './stack-entries';

/** With more groups than this, they start closed, so that one long stack does not hide the others. */
const MOST_OPEN_GROUPS = 3;
const THREADS_LISTED = 2000;

interface Heading {
  key: string;
  stack: number;
  label: string;
  description?: string;
  icon?: string;
  openByDefault: boolean;
  /** What the filter may match in place of a frame. */
  texts: (string | undefined)[];
  inspect(): Inspection;
}

export function stackEntries(scene: Scene, state: ListState, subject: string | undefined): Entry[] {
  const { crash } = scene;
  const main = mainThreadIndex(crash);
  const entries: Entry[] = [];
  addStackEntries(entries, scene, state, Number(subject ?? main), 0);
  if (Number(subject ?? main) !== main) return entries;
  for (const [index, { relation, type, message }] of crash.causes.entries()) {
    addHeaded(entries, scene, state, {
      key: `cause:${index}`,
      stack: crash.threads.length + index,
      label: joined([relation, type], ': '),
      description: message,
      openByDefault: true,
      texts: [relation, type, message],
      inspect: () => ({
        title: longText(joined([relation, type], ': ')),
        text: message && longText(message),
      }),
    });
  }
  return entries;
}

export function threadEntries(scene: Scene, state: ListState): Entry[] {
  const { crash } = scene;
  const groups = groupThreads(crash);
  const entries: Entry[] = [];
  for (const members of groups) {
    const [first = 0] = members;
    const thread = crash.threads[first];
    const label = members.length > 1 ? counted(members.length, 'thread') : threadLabel(crash, first);
    const names = [...new Set(members.flatMap((index) => crash.threads[index]?.name ?? []))];
    const top = thread?.frames.find((frame) => !isSystemFrame(frame, crash)) ?? thread?.frames[0];
    addHeaded(entries, scene, state, {
      key: `threads:${first}`,
      stack: first,
      label: joined([
        label,
        members.length > 1 && names.length > 0 && `“${names.slice(0, 3).join('”, “')}”`,
        names.length > 3 && '…',
      ]),
      description: joined([roleOf(crash, first), top && frameName(top)], ' · '),
      icon: roleOf(crash, first) === 'Crashed' ? 'error' : undefined,
      openByDefault: groups.length <= MOST_OPEN_GROUPS,
      texts: members.map((index) =>
        joined([threadLabel(crash, index), crash.threads[index]?.id?.toString()]),
      ),
      inspect: () => ({
        title: label,
        facts: factsOf({ State: roleOf(crash, first), Frames: thread?.frames.length }),
        threads: members
          .slice(0, THREADS_LISTED)
          .map((index) => ({ index, label: labelWithId(crash, index) })),
      }),
    });
  }
  return entries;
}

/** The crashing thread comes first and alone; the others keep the dump's order. */
function groupThreads(crash: Crash): number[][] {
  const groups = new Map<string, number[]>();
  if (crash.crashingThread !== undefined) groups.set('crashing', [crash.crashingThread]);
  for (const [index, thread] of crash.threads.entries()) {
    if (index === crash.crashingThread) continue;
    const key = stackSignature(thread);
    const group = groups.get(key);
    if (group) group.push(index);
    else groups.set(key, [index]);
  }
  return [...groups.values()];
}

function stackSignature({ frames, wroteDump, endedEarly }: Thread): string {
  const calls = frames.map((frame) => frame.address?.toString(32) ?? frameTexts(frame).join('\t'));
  return [wroteDump, endedEarly, calls.join('\n')].join('\n');
}

function roleOf(crash: Crash, index: number): string | undefined {
  if (index !== crash.crashingThread) return crash.threads[index]?.wroteDump ? 'Wrote the dump' : undefined;
  return crash.reason && (crash.reason.requested ? 'Asked for the dump' : 'Crashed');
}

function labelWithId(crash: Crash, index: number): string {
  const id = crash.threads[index]?.id;
  return joined([threadLabel(crash, index), id !== undefined && `id ${id}`], ', ');
}

/** A heading and its stack. A filter keeps the matching frames, or all where it matches the heading. */
function addHeaded(entries: Entry[], scene: Scene, state: ListState, heading: Heading): void {
  const { key, stack, label, description, icon } = heading;
  const byFrames = state.filtering && !heading.texts.some((text) => state.matches(text));
  const expanded = state.isOpen(key, heading.openByDefault || state.filtering);
  const body: Entry[] = [];
  if (expanded || byFrames) addStackEntries(body, scene, byFrames ? state : state.withoutFilter(), stack, 1);
  if (byFrames && body.length === 0) return;
  entries.push({
    key,
    row: () => ({
      kind: 'heading',
      key,
      label: shortLine(label),
      description: description && shortLine(description),
      icon,
      expanded,
    }),
    holds: (other) => !expanded && parseFrameKey(other)?.stack === stack,
    inspect: () => heading.inspect(),
  });
  if (expanded) for (const entry of body) entries.push(entry);
}
