// Apple's JSON crash report: one line of metadata, then the report.
import { parse } from 'jsonc-parser';
import type { ByteSource } from '../../io/byte-source';
import { checkJsonBounds } from '../../io/json-bounds';
import type { Cpu, Registers } from '../../model/cpu';
import { createCrash, type Crash, type Thread } from '../../model/crash';
import type { Frame } from '../../model/frame';
import type { Module } from '../../model/module';
import { Header } from '../facts/crash';
import { createModule, withUuid } from '../facts/modules';
import { cpuOf, osOf, timeIn } from '../facts/system';
import { createFrame, withSource } from '../frames/log-frame';
import { markReturnAddresses } from '../frames/marks';
import { wholeText } from '../scan/lines';
import { integer, list, object, objects, registersOf, text, type Json } from '../services/json';
import { appleReason } from './apple-reason';

const big = (value: unknown): bigint | undefined =>
  Number.isSafeInteger(value) || /^\d{1,20}$/.test(text(value) ?? '')
    ? BigInt(value as number | string)
    : undefined;

const DETAILS = [
  'incident',
  'modelCode',
  'procPath',
  'procRole',
  'parentProc',
  'coalitionName',
  'vmRegionInfo',
];

/** Where the report's object starts in the head of a file, if it has one and no text report before it. */
function bodyStart(head: string): number {
  const key = head.search(/"(?:procName|faultingThread|usedImages|procLaunch)"\s*:/);
  if (key < 0 || /^Thread \d+ Crashed/m.test(head)) return -1;
  const opening = [...head.slice(0, key).matchAll(/^\{/gm)].at(-1);
  return opening?.index ?? -1;
}

export function readAppleIps(source: ByteSource, head: string, doubts: Set<string>): Crash | undefined {
  const start = bodyStart(head);
  if (start < 0) return undefined;

  const { report, whole } = parseReport(source.name, wholeText(source, doubts).slice(start));
  if (!report.threads && !report.exception) return undefined;
  const metadata = parseReport(source.name, head.slice(0, start)).report;
  const modules = objects(report.usedImages).map(moduleOf);
  const cpu = cpuOf(text(report.cpuType));
  const stackOf = (frames: unknown): Frame[] => objects(frames).map((frame) => frameOf(frame, modules));
  const threads = objects(report.threads);
  const triggered = threads.findIndex((thread) => thread.triggered === true);
  const faulting = triggered >= 0 ? triggered : (integer(report.faultingThread) ?? 0);
  const system = object(report.osVersion);
  const osVersion = text(metadata.os_version) ?? text(system.train);
  const header = new Header();
  for (const key of DETAILS) header.set(key, text(report[key]) ?? '');
  const thrown = markReturnAddresses(stackOf(report.lastExceptionBacktrace), 0);
  return createCrash('Apple crash report', {
    product: text(report.procName) ?? text(metadata.app_name),
    version: text(object(report.bundleInfo).CFBundleShortVersionString) ?? text(metadata.app_version),
    time: timeIn(text(report.captureTime) ?? text(metadata.timestamp)),
    system: { os: osOf(osVersion), osVersion, cpu },
    process: { id: integer(report.pid), startTime: timeIn(text(report.procLaunch)) },
    reason: reasonOf(report),
    threads: threads.map((thread): Thread => {
      const frames = markReturnAddresses(stackOf(thread.frames), 1);
      const context = cpu && frames.length > 0 ? contextOf(object(thread.threadState), cpu) : undefined;
      return { id: integer(thread.id), name: text(thread.name) ?? text(thread.queue), frames, context };
    }),
    crashingThread: threads[faulting] && faulting,
    causes: thrown.length > 0 ? [{ relation: 'Exception thrown at', frames: thrown }] : [],
    modules,
    details: header.sections('Report'),
    warnings: whole ? [] : ['The report is cut off or damaged, so parts of it may be missing.'],
  });
}

function parseReport(file: string, json: string): { report: Json; whole: boolean } {
  checkJsonBounds(file, json);
  // Registers have 64 bits, which a JSON number would round.
  const exact = json
    .replace(/("(?:value|base|imageOffset)" ?: ?)(\d{16,20})(?=\s*[,}])/g, '$1"$2"')
    .replace(/\n```\s*$/, '');
  try {
    return { report: object(JSON.parse(exact)), whole: true };
  } catch {
    return { report: object(parse(exact)), whole: false };
  }
}

function reasonOf(report: Json): Crash['reason'] {
  const { type, signal, subtype, message } = object(report.exception);
  const { namespace, indicator, reasons, details } = object(report.termination);
  const name = text(type) ?? text(signal) ?? text(namespace);
  if (!name) return undefined;
  const said = Object.values(object(report.asi)).flatMap(list);
  const words = [
    object(report.exceptionReason).composed_message,
    ...said,
    message,
    ...list(reasons),
    ...list(details),
    indicator,
  ];
  return appleReason(
    text(type) && text(signal) ? `${name} (${text(signal)})` : name,
    text(subtype),
    words.map(text),
  );
}

function moduleOf({ path, name, base, size, uuid, CFBundleShortVersionString: version }: Json): Module {
  const module = createModule(text(path) ?? text(name) ?? '???', big(base));
  return withUuid(
    { ...module, name: text(name) ?? module.name, size: integer(size), version: text(version) },
    text(uuid),
  );
}

function frameOf(json: Json, modules: Module[]): Frame {
  const frame = withSource(createFrame(text(json.symbol)), text(json.sourceFile), integer(json.sourceLine));
  const index = integer(json.imageIndex) ?? -1;
  const module = modules[index];
  const offset = big(json.imageOffset);
  if (frame.function) frame.functionOffset = integer(json.symbolLocation);
  if (json.inline === true) frame.inline = true;
  if (offset !== undefined && module?.base !== undefined) frame.address = module.base + offset;
  // An address in no image counts from a nameless one at 0.
  if (module?.base)
    Object.assign(frame, {
      module: module.name,
      moduleIndex: index,
      moduleOffset: integer(json.imageOffset),
    });
  return frame;
}

function contextOf(state: Json, cpu: Cpu): Registers | undefined {
  const numbered = (prefix: string): [string, unknown][] =>
    list(state[prefix]).map((value, index) => [`${prefix}${index}`, value]);
  const named = { ...state, ...Object.fromEntries([...numbered('x'), ...numbered('r')]) };
  return registersOf(named, cpu, (register) => big(object(register).value));
}
