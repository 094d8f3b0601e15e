// The one shape that every dump, log, CSV row and server event becomes. It is plain data and survives `postMessage`.
import type { Cpu, Registers } from './cpu';
import type { Diagnosis } from './diagnosis';
import type { Frame } from './frame';
import type { AddressRange } from './memory';
import type { Module } from './module';

export interface Crash {
  /** What was read, for people: "Minidump", "Java stack trace". */
  format: string;
  /** No known format matched, so the fields are a best guess. */
  guessed?: boolean;
  product?: string;
  version?: string;
  /** Milliseconds since 1970, UTC. */
  time?: number;
  system: SystemInfo;
  process: ProcessInfo;
  /** Absent when nothing went wrong, as in a dump of a hang. */
  reason?: CrashReason;
  /** Absent until the crash has been analyzed. */
  diagnosis?: Diagnosis;
  threads: Thread[];
  /** Index into `threads`: the thread that crashed or asked for the dump. */
  crashingThread?: number;
  /** The exceptions behind `reason`, nearest first, or related stacks such as where memory was freed. */
  causes: Cause[];
  /** The program itself comes first where the format tells which it is. */
  modules: Module[];
  unloadedModules: Module[];
  annotations: Annotation[];
  /** Whatever else the format holds that people may want to read. */
  details: DetailSection[];
  attachments: Attachment[];
  /** Sentences on what could not be read or trusted. */
  warnings: string[];
}

export type OperatingSystem = 'Windows NT' | 'Linux' | 'Mac OS X' | 'iOS' | 'Android';

export interface SystemInfo {
  os?: OperatingSystem;
  /** Where `os` is unknown, this may hold the platform's whole description. */
  osVersion?: string;
  cpu?: Cpu;
  cpuDescription?: string;
  cpuCount?: number;
}

export interface ProcessInfo {
  id?: number;
  /** Milliseconds since 1970, UTC. */
  startTime?: number;
  commandLine?: string;
  environment?: Field[];
}

export interface CrashReason {
  /** `EXCEPTION_ACCESS_VIOLATION_WRITE`, `SIGSEGV / SEGV_MAPERR`, or an exception's class. */
  type: string;
  /** The memory that could not be accessed, or else the faulting instruction. */
  address?: bigint;
  access?: 'read' | 'write' | 'execute';
  message?: string;
  assertion?: string;
  /** The OS's own exception code or signal number, and the values that came with it. */
  code?: number;
  subcode?: number;
  parameters?: bigint[];
  /** The dump was asked for; the process did not fault. */
  requested?: boolean;
}

export interface Thread {
  id?: number;
  name?: string;
  /** Where a walk starts. For the crashing thread, the registers at the fault. */
  context?: Registers;
  /** By number, at the same moment as `context`: `xmm` on x86 and amd64, `v` on arm64, `d` on arm. */
  floatRegisters?: bigint[];
  /** The saved stack memory that holds the context's stack pointer. */
  stack?: AddressRange;
  /** The thread that wrote the dump, whose stack says nothing about the crash. */
  wroteDump?: boolean;
  /** Innermost first. Empty for a thread with a `context` until it has been walked. */
  frames: Frame[];
  /** Why the stack ends before its outermost frame, as a sentence. */
  endedEarly?: string;
}

export interface Cause {
  /** How it relates to the crash: "Caused by", "Freed by thread T1". */
  relation: string;
  type?: string;
  message?: string;
  frames: Frame[];
}

export interface Field {
  name: string;
  value: string;
}

export interface Annotation extends Field {
  /** The module that set it; absent for the process's own. */
  module?: string;
}

export interface DetailSection {
  title: string;
  fields: Field[];
}

export interface Attachment {
  name: string;
  size: number;
  description?: string;
}

export function createCrash(format: string, known: Partial<Crash> = {}): Crash {
  return {
    format,
    system: {},
    process: {},
    threads: [],
    causes: [],
    modules: [],
    unloadedModules: [],
    annotations: [],
    details: [],
    attachments: [],
    warnings: [],
    ...known,
  };
}

export function crashingThreadOf(crash: Crash): Thread | undefined {
  return crash.crashingThread === undefined ? undefined : crash.threads[crash.crashingThread];
}
