// What the page shows before any click.
import { headline, recordedReason } from '../../../analysis/headline';
import type { Crash } from '../../../model/crash';
import { isSystemFrame, isSystemModule } from '../../../model/system-code';
import type { FrameTarget, Overview, SymbolStatus, TabName } from '../views';
import { framesOf, frameTarget } from './frames';
import { joined, longText, shortLine } from './labels';
import type { Lists } from './lists';
import { mainThreadIndex, type Scene } from './scene';
import { symbolStatus } from './symbol-status';

const FIRST_ROWS = 120;
const MOST_CANDIDATES = 60;
const MOST_NOTICES = 50;
/** Chromium and Electron say under these which of their processes it was. */
const PROCESS_KEYS = ['process_type', 'ptype'];
const OS_NAMES: Partial<Record<string, string>> = { 'Windows NT': 'Windows', 'Mac OS X': 'macOS' };

export function overviewOf(scene: Scene, lists: Lists): Overview {
  const { crash, capture, captures } = scene;
  const title = headline(crash);
  const message = joined([crash.reason?.assertion, crash.reason?.message], '\n').trim();
  const crashIndex = captures.indexOf(capture);
  const { diagnosis, reason } = crash;
  const recorded = reason && !title.includes(reason.type) ? shortLine(recordedReason(reason)) : undefined;
  const statuses = mainStackSymbols(scene);
  const early: TabName[] = scene.finished ? ['stack'] : ['stack', 'modules', 'details'];
  return {
    crashIndex,
    headline: shortLine(title),
    crashed: reason !== undefined && !reason.requested,
    message: title.includes(message) ? undefined : longText(message),
    recorded,
    owner: diagnosis?.owner && shortLine(diagnosis.owner.description),
    evidence: (diagnosis?.evidence ?? []).slice(0, MOST_NOTICES).map(shortLine),
    unproven: diagnosis?.guessed ?? false,
    description: descriptionOf(crash),
    facts: factsOf(crash),
    time: crash.time,
    firstLine: captures[crashIndex]?.entry === undefined ? capture.firstLine : undefined,
    guessed: crash.guessed ?? false,
    warnings: warningsOf(crash),
    lacking: statuses.filter((status) => isLacking(crash, status)).slice(0, MOST_NOTICES),
    unwindless: unwindless(scene),
    serverOffers: serverOffers(statuses),
    tabs: tabsOf(scene),
    ownCandidates: ownCandidates(crash),
    firstRows: Object.fromEntries(
      early.map((list) => [list, lists.rows({ list, filter: '', toggled: [] }, 0, FIRST_ROWS)]),
    ),
    kind: kindOf(scene),
    isFolder: scene.isFolder,
  };
}

function kindOf({ capture, crash: { system } }: Scene): Overview['kind'] {
  if (!capture.memory || !system.cpu) return 'log';
  return system.os === 'Linux' || system.os === 'Android' ? 'linux-dump' : 'dump';
}

function factsOf({ product, version, system, format, annotations }: Crash): Overview['facts'] {
  const process = annotations.find(({ name, value }) => PROCESS_KEYS.includes(name) && value)?.value;
  const facts = [
    { icon: 'package', name: 'Product', value: joined([product, version]) },
    { icon: 'window', name: 'Process', value: process ? `${process.replace(/-process$/, '')} process` : '' },
    {
      icon: 'vm',
      name: 'Operating system',
      value: joined([OS_NAMES[system.os ?? ''] ?? system.os, system.osVersion?.split(' #', 1)[0]]),
    },
    { icon: 'chip', name: 'CPU', value: system.cpu ?? '' },
    { icon: 'file', name: 'Format', value: format },
  ];
  return facts.filter(({ value }) => value).map((fact) => ({ ...fact, value: shortLine(fact.value) }));
}

function descriptionOf({ details }: Crash): string | undefined {
  const report = details.find(({ title }) => title === 'Report');
  const text = report?.fields.find(({ name }) => name === 'Description')?.value.trim();
  return text ? longText(text) : undefined;
}

function warningsOf({ warnings, modules }: Crash): Overview['warnings'] {
  const unique = [...new Set(warnings)];
  const more =
    unique.length > MOST_NOTICES ? [`There are ${unique.length - MOST_NOTICES} more warnings.`] : [];
  const listed = unique.map((text) => {
    const forced = modules.findIndex(
      ({ name, symbols }) => symbols?.forced && text.includes(`symbols of ${name} `),
    );
    return { text: shortLine(text), forcedModule: forced < 0 ? undefined : forced };
  });
  listed.sort((a, b) => Number(a.forcedModule === undefined) - Number(b.forcedModule === undefined));
  return [...listed.slice(0, MOST_NOTICES), ...more.map((text) => ({ text }))];
}

function mainStackSymbols(scene: Scene): SymbolStatus[] {
  const frames = framesOf(scene.crash, mainThreadIndex(scene.crash));
  const modules = new Set(
    frames.filter(({ line }) => line === undefined).map(({ moduleIndex }) => moduleIndex),
  );
  return [...modules].flatMap((index) => symbolStatus(scene, index) ?? []);
}

function isLacking({ modules }: Crash, { state, moduleIndex, server }: SymbolStatus): boolean {
  return state !== 'loaded' && !server && !isSystemModule(modules[moduleIndex]?.path ?? '');
}

function unwindless(scene: Scene): SymbolStatus | undefined {
  const frames = framesOf(scene.crash, mainThreadIndex(scene.crash));
  const last = frames[frames.findIndex(({ trust }) => trust === 'scan') - 1];
  const status = symbolStatus(scene, last?.moduleIndex);
  return last?.line !== undefined && status?.notes.length && !status.forced ? status : undefined;
}

function serverOffers(statuses: SymbolStatus[]): Overview['serverOffers'] {
  const offers = new Map<string, Overview['serverOffers'][number]>();
  for (const { server, module } of statuses) {
    if (server)
      offers.set(server.url, { server, modules: [...(offers.get(server.url)?.modules ?? []), module] });
  }
  return [...offers.values()];
}

function tabsOf({ crash, capture, captures }: Scene): Overview['tabs'] {
  const counted = (name: TabName, count = 0, least = 1): Overview['tabs'] =>
    count >= least ? [{ name, count }] : [];
  const plain = (name: TabName, count = 0): Overview['tabs'] => (count > 0 ? [{ name }] : []);
  return [
    { name: 'stack' },
    ...counted('threads', crash.threads.length, capture.memory ? 1 : 2),
    ...counted('modules', crash.modules.length + crash.unloadedModules.length),
    { name: 'details' },
    ...plain('memory', capture.memory?.ranges.length),
    ...plain('streams', capture.streams?.length),
    ...counted('attachments', crash.attachments.length),
    ...counted('crashes', captures.length, 2),
  ];
}

/** The first of the application's frames, and its first frame in each source file. */
function ownCandidates(crash: Crash): FrameTarget[] {
  const stacks = [mainThreadIndex(crash), ...crash.causes.map((_, index) => crash.threads.length + index)];
  const candidates = new Map<string | undefined, FrameTarget>();
  for (const stack of stacks) {
    for (const [index, frame] of framesOf(crash, stack).entries()) {
      if (candidates.size === MOST_CANDIDATES) break;
      if (candidates.has(frame.file) || !(frame.file ?? frame.function) || isSystemFrame(frame, crash))
        continue;
      candidates.set(frame.file, frameTarget(frame, stack, index));
    }
  }
  return [...candidates.values()];
}
