// Unreal Engine's CrashContext.runtime-xml.
import type { ByteSource } from '../../io/byte-source';
import { createCrash, type Crash, type Thread } from '../../model/crash';
import { Header, integerOf } from '../facts/crash';
import { stemOf } from '../facts/modules';
import { osOf } from '../facts/system';
import type { LogFrame } from '../frames/log-frame';
import { markReturnAddresses } from '../frames/marks';
import { portableFrame } from '../frames/unreal';
import { cleanLines, wholeText } from '../scan/lines';
import { unrealOrigin, unrealReason, unrealStackLine } from './unreal-log';

/** Unreal counts time in ticks of 100 ns from the year 1. */
const TICKS_AT_1970 = 621_355_968_000_000_000n;
/** How many frames of the crash handler the portable stack may have over the named one. */
const HANDLER_FRAMES = 32;
const ENTITIES: Partial<Record<string, string>> = {
  lt: '<',
  gt: '>',
  amp: '&',
  quot: '"',
  apos: "'",
  nl: '\n',
  '#10': '\n',
  '#13': '',
  '#xA': '\n',
  '#xD': '',
};
const NOT_DETAILS = /^(?:P?CallStack|ErrorMessage|Modules|SourceContext|LoginId|EpicAccountId|MachineId)$/;

export function readUnrealContext(source: ByteSource, head: string, doubts: Set<string>): Crash | undefined {
  if (!head.includes('<FGenericCrashContext>')) return undefined;

  const { properties, threadFields, gameData } = readElements(wholeText(source, doubts));
  const value = (name: string): string | undefined => properties.get(name);
  const threads = threadFields.map((fields): Thread => ({
    id: integerOf(fields.get('ThreadID')),
    name: fields.get('ThreadName'),
    frames: markReturnAddresses(portableStack(fields.get('CallStack')), 1),
  }));
  let crashingThread = threadFields.findIndex((fields) => fields.get('IsCrashed') === 'true');
  if (crashingThread < 0) crashingThread = threads.push({ frames: [] }) - 1;
  const named = cleanLines(value('CallStack') ?? '').flatMap((line) => unrealStackLine(line.trim()) ?? []);
  const frames = withOffsets(named, portableStack(value('PCallStack')));
  const thread = threads[crashingThread];
  if (thread && frames.length > 0) thread.frames = markReturnAddresses(frames, 1);
  const message = value('ErrorMessage');
  const origin = unrealOrigin(message ?? '');
  const ticks = /^\d{18}$/.exec(value('TimeOfCrash') ?? '')?.[0];
  const details = new Header();
  for (const { name, value: text } of properties.fields) if (!NOT_DETAILS.test(name)) details.set(name, text);
  return createCrash('Unreal crash context', {
    product: value('GameName')?.replace(/^UE\d?-/, ''),
    version: value('BuildVersion') ?? value('EngineVersion'),
    time: ticks ? Number((BigInt(ticks) - TICKS_AT_1970) / 10_000n) : undefined,
    system: {
      os: osOf(value('PlatformNameIni') ?? value('PlatformName')),
      osVersion: value('Misc.OSVersionMajor'),
      cpuDescription: value('Misc.CPUBrand'),
      cpuCount: integerOf(value('Misc.NumberOfCoresIncludingHyperthreads')),
    },
    process: { id: integerOf(value('ProcessId')), commandLine: value('CommandLine') },
    reason: message ? unrealReason(message) : { type: value('CrashType') ?? 'Crash' },
    threads,
    crashingThread,
    causes: origin ? [{ relation: 'Failed at', frames: [origin] }] : [],
    annotations: gameData.fields,
    details: details.sections('Crash context'),
  });
}

/**
 * The engine writes this file by hand inside a dying process. It may be cut off, and has entities and element names
 * that an XML parser refuses, so only its elements with text are picked out.
 */
function readElements(xml: string): { properties: Header; threadFields: Header[]; gameData: Header } {
  const [properties, gameData] = [new Header(), new Header()];
  const threadFields: Header[] = [];
  let target = properties;
  for (const [, name = '', text = ''] of xml.matchAll(/<([^<>]{1,200})>([^<]*)/g)) {
    if (name === 'Thread') threadFields.push((target = new Header()));
    else if (name === 'GameData') target = gameData;
    else if (name === '/Thread' || name === '/GameData') target = properties;
    else if (/^\w/.test(name))
      target.set(
        name,
        text
          .replace(/&(#?\w{2,4});/g, (whole, entity: string) => ENTITIES[entity] ?? whole)
          .replace(/\r\n?/g, '\n')
          .trim(),
      );
  }
  return { properties, threadFields, gameData };
}

function portableStack(text = ''): LogFrame[] {
  return [...text.matchAll(/(?<!\S)([^\s+]{1,200}) +(0x[0-9a-f]{1,16}) +\+ +([0-9a-f]{1,16})\b/gi)]
    .filter(([, module = '']) => !/^(?:0x)?[0-9a-f]{8,}$/.test(module))
    .map(([, module, base, offset]) => portableFrame(module, base, offset));
}

/** The portable stack has the offsets that the named one lacks. They are joined only where all modules line up. */
function withOffsets(named: LogFrame[], portable: LogFrame[]): LogFrame[] {
  if (named.length === 0) return portable;

  for (let shift = 0; shift <= Math.min(portable.length - named.length, HANDLER_FRAMES); shift++) {
    if (!named.every((frame, index) => stemOf(frame.module) === stemOf(portable[index + shift]?.module)))
      continue;
    return named.map((frame, index) => {
      const { address, moduleOffset, hint } = portable[index + shift] ?? {};
      return { ...frame, address, moduleOffset, hint };
    });
  }
  return named;
}
