import { CPUS, type Cpu, type Registers } from '../../model/cpu';
import type { OperatingSystem, SystemInfo } from '../../model/crash';
import { parseHex } from '../frames/log-frame';

const SYSTEMS: [OperatingSystem, RegExp][] = [
  ['Android', /\bandroid/i],
  ['iOS', /\b(?:ios|iphone ?os|ipados|tvos|watchos|visionos)\b/i],
  ['Mac OS X', /\b(?:mac ?os|os ?x|darwin|mac\b|bsd-a)/i],
  ['Windows NT', /\b(?:windows|win(?:32|64|dows)?\b|win ?1[01])/i],
  ['Linux', /\b(?:linux|ubuntu|debian|fedora|centos|steamos)/i],
];
const PROCESSORS: [Cpu, RegExp][] = [
  ['amd64', /x86[-_]64|amd64|\bx64\b/i],
  ['arm64', /arm-?64|aarch64/i],
  ['x86', /\bx86\b|\bi[36]86\b/i],
  ['arm', /\barm(?:v\d|hf|el|eabi|\b)/i],
];

export const osOf = (text = ''): OperatingSystem | undefined =>
  SYSTEMS.find(([, name]) => name.test(text))?.[0];
export const cpuOf = (text = ''): Cpu | undefined => PROCESSORS.find(([, name]) => name.test(text))?.[0];

/** From a description such as "Windows 11 (22631) x64". */
export function systemOf(description: string | undefined): SystemInfo {
  return description ? { os: osOf(description), osVersion: description, cpu: cpuOf(description) } : {};
}

const ALIASES: Record<Cpu, Partial<Record<string, string>>> = {
  x86: { efl: 'eflags' },
  amd64: {
    efl: 'eflags',
    rfl: 'eflags',
    rflags: 'eflags',
    r08: 'r8',
    r09: 'r9',
    ip: 'rip',
    sp: 'rsp',
    bp: 'rbp',
  },
  arm: { ip: 'r12', fp: 'r11', sl: 'r10', psr: 'cpsr' },
  arm64: { x29: 'fp', x30: 'lr', pst: 'cpsr', pstate: 'cpsr' },
};
const REGISTER =
  /\b([a-z][a-z0-9]{1,5})(?: {0,2}[:=] {0,2}| {1,16})(?:[0-9a-f]{4}:)?(0x[0-9a-f]{1,16}|[0-9a-f]{8,16})\b/gi;

/** The registers of `cpu` among `name: value`, `name=value` and `name value` pairs. The first value of each counts. */
export function registersIn(lines: readonly string[], cpu: Cpu | undefined): Registers | undefined {
  if (!cpu) return undefined;
  const registers: Registers = {};
  for (const line of lines) {
    for (const [, spelled = '', value] of line.matchAll(REGISTER)) {
      const name = registerName(spelled, cpu);
      if (name) registers[name] ??= parseHex(value);
    }
  }
  return Object.keys(registers).length > 0 ? registers : undefined;
}

export function registerName(spelled: string, cpu: Cpu): string | undefined {
  const name = ALIASES[cpu][spelled.toLowerCase()] ?? spelled.toLowerCase();
  return CPUS[cpu].registers.includes(name) ? name : undefined;
}

/** The processor whose registers `lines` show. */
export function cpuOfRegisters(lines: readonly string[]): Cpu | undefined {
  const shows = (name: RegExp): boolean => lines.some((line) => name.test(line));
  if (shows(/\br[as]x\b|\brip\b/i)) return 'amd64';
  if (shows(/\beax\b|\beip\b/i)) return 'x86';
  if (shows(/\bx(?:0|19|29)\b/)) return 'arm64';
  return shows(/\br0\b/) ? 'arm' : undefined;
}

const ISO_TIME =
  /(\d{4})[-/.](\d\d)[-/.](\d\d)[T -](\d\d)[:.](\d\d)[:.](\d\d)(?:[.,:](\d{1,9}))? ?(?:([+-]\d\d):?(\d\d)\b)?/;
const ZONES: Partial<Record<string, string>> = {
  CET: '+01:00',
  CEST: '+02:00',
  JST: '+09:00',
  KST: '+09:00',
};

/** Milliseconds since 1970 for an ISO or C library date in `text`. A time in no known zone is taken as UTC. */
export function timeIn(text = ''): number | undefined {
  const head = text.slice(0, 200);
  const [, year, month, day, hour, minute, second, fraction = '', zoneHours, zoneMinutes] =
    ISO_TIME.exec(head) ?? [];
  const zone = zoneHours
    ? `${zoneHours}:${zoneMinutes}`
    : (ZONES[/\b[A-Z]{3,4}\b/.exec(head)?.[0] ?? ''] ?? 'Z');
  const written = /\b[A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:\d\d(?:\.\d+)? \d{4}/.exec(head)?.[0];
  const time = year
    ? Date.parse(
        `${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}${zone}`,
      )
    : Date.parse(written ? `${written} UTC` : '');
  return Number.isNaN(time) ? undefined : time;
}
