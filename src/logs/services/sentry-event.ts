// An event as Sentry's API gives it.
import type { ByteSource } from '../../io/byte-source';
import { breadcrumbFields, type Breadcrumb } from '../../model/breadcrumb';
import type { Cpu } from '../../model/cpu';
import { createCrash, type Crash, type CrashReason, type Thread } from '../../model/crash';
import { DebugId } from '../../model/debug-id';
import type { Frame, FrameTrust } from '../../model/frame';
import type { Module } from '../../model/module';
import { baseName } from '../../model/paths';
import { createModule } from '../facts/modules';
import { cpuOf, osOf, timeIn } from '../facts/system';
import { createFrame, withSource } from '../frames/log-frame';
import { markInlinesByAddress, markReturnAddresses } from '../frames/marks';
import { address, breadcrumbsOf, hasKeys, integer, object, objects, parseDocument } from './json';
import { registersOf, text, type Json } from './json';

const TRUSTS = new Map<unknown, FrameTrust>([
  ['context', 'context'],
  ['cfi', 'cfi'],
  ['fp', 'frame_pointer'],
  ['cfiscan', 'cfi_scan'],
  ['cfi_scan', 'cfi_scan'],
  ['scan', 'scan'],
]);
/** Here a frame's `module` is its class or package, without which the function's name says little. */
const QUALIFIED_PLATFORMS: unknown[] = ['java', 'go'];

export function readSentryEvent(source: ByteSource, head: string, doubts: Set<string>): Crash | undefined {
  return hasKeys(head, 'eventID', 'entries') ? crashOfSentryEvent(parseDocument(source, doubts)) : undefined;
}

export function crashOfSentryEvent(event: Json): Crash {
  const { os, device } = object(event.contexts);
  const annotations = objects(event.tags).flatMap(({ key, value }) =>
    typeof key === 'string' && typeof value === 'string' ? { name: key, value } : [],
  );
  const images = objects(entryOf(event, 'debugmeta').images).filter((image) => image.image_addr);
  const cpu = cpuOf(text(object(device).arch) ?? text(images[0]?.arch));
  const framesIn = (owner: Json): Frame[] => framesOf(object(owner.stacktrace), event.platform, cpu);
  // The exception that ended the program is the last, and each was caused by the one before it.
  const [exception = {}, ...causes] = objects(entryOf(event, 'exception').values).reverse();
  const listed = objects(entryOf(event, 'threads').values);
  const threads = listed.map((thread): Thread => ({
    id: integer(thread.id),
    name: text(thread.name),
    frames: framesIn(thread),
  }));
  const own = framesIn(exception.stacktrace ? exception : { stacktrace: entryOf(event, 'stacktrace') });
  const crashed = crashedThread(listed, exception) ?? threads.push({ frames: [] }) - 1;
  // Sentry moves the crashed thread's stack into the exception.
  if (own.length > 0) threads[crashed] = { ...threads[crashed], frames: own };
  const breadcrumbs = breadcrumbFields(sentryBreadcrumbs(event));
  return createCrash('Sentry event', {
    version: annotations.find(({ name }) => name === 'release')?.value ?? text(object(event.release).version),
    time: timeIn(text(event.dateCreated)),
    system: { os: osOf(text(object(os).name)), osVersion: text(object(os).version), cpu },
    reason: reasonOf(exception, event),
    threads,
    crashingThread: crashed,
    causes: causes.map((cause) => ({
      relation: 'Caused by',
      type: text(cause.type),
      message: text(cause.value),
      frames: framesIn(cause),
    })),
    modules: images.map(moduleOf),
    annotations,
    details: breadcrumbs.length > 0 ? [{ title: 'Breadcrumbs', fields: breadcrumbs }] : [],
  });
}

export function sentryBreadcrumbs(event: Json): Breadcrumb[] {
  return breadcrumbsOf(entryOf(event, 'breadcrumbs').values);
}

function entryOf(event: Json, type: string): Json {
  return object(objects(event.entries).find((entry) => entry.type === type)?.data);
}

function crashedThread(threads: Json[], { threadId }: Json): number | undefined {
  const signs = [
    ({ id }: Json) =>
      (id ?? undefined) !== undefined && (integer(id) ?? id) === (integer(threadId) ?? threadId),
    ({ crashed }: Json) => crashed === true,
    ({ current }: Json) => current === true,
  ];
  return signs.map((sign) => threads.findIndex(sign)).find((index) => index >= 0);
}

function reasonOf(exception: Json, event: Json): CrashReason {
  const type = text(exception.type);
  if (type === undefined) return { type: 'Message', message: text(event.message) ?? text(event.title) };
  // Of a minidump, the type is "SIGSEGV / SEGV_MAPERR / 0x8" and the value only repeats it.
  const [, fault, at] = /^(.*) \/ (0x[\da-f]{1,16})$/i.exec(type) ?? [];
  const message = text(exception.value);
  return {
    type: fault ?? type,
    address: address(at),
    message: message === `Fatal Error: ${type}` ? undefined : message,
  };
}

/** Sentry lists the outermost frame first. */
function framesOf(stack: Json, platform: unknown, cpu: Cpu | undefined): Frame[] {
  const frames = objects(stack.frames)
    .reverse()
    .map((given): Frame => {
      const name = text(given.function) ?? text(given.symbol);
      const scope = QUALIFIED_PLATFORMS.includes(given.platform ?? platform) && text(given.module);
      const [path, module] = [text(given.absPath), text(given.package)];
      const file = path === undefined || path.includes('://') ? (text(given.filename) ?? path) : path;
      const frame = createFrame(name && scope ? `${scope}.${name}` : name);
      return {
        ...withSource(frame, file, integer(given.lineNo), integer(given.colNo)?.toString()),
        trust: TRUSTS.get(given.trust) ?? 'prewalked',
        address: address(given.instructionAddr),
        module: module && baseName(module),
      };
    });
  if (frames[0]) frames[0].registers = registersOf(stack.registers, cpu);
  return markReturnAddresses(markInlinesByAddress(frames), 1);
}

function moduleOf(image: Json): Module {
  const path = text(image.code_file) ?? text(image.name) ?? '(unnamed)';
  return {
    ...createModule(path, address(image.image_addr)),
    size: integer(image.image_size),
    debugFile: text(image.debug_file) ?? path,
    debugId: DebugId.parse(text(image.debug_id) ?? text(image.uuid) ?? ''),
    codeId: text(image.code_id)?.toLowerCase(),
  };
}
