// A crash in the field names of rust-minidump's `minidump-stackwalk --json`. docs/command-line.md lists them.
import type { Capture } from '../model/capture';
import { CPUS } from '../model/cpu';
import type { Crash, Thread } from '../model/crash';
import { DebugId } from '../model/debug-id';
import type { Frame } from '../model/frame';
import { hex } from '../model/hex';
import type { Module } from '../model/module';
import { baseName } from '../model/paths';
import { printableJson } from '../model/printable';
import { headline } from './headline';
import type { VariablesByFrame } from './variables/all-variables';

/** An undefined value stands for an unknown one, and is written as null. */
type JsonObject = Record<string, unknown>;

/** How far inside the call rust-minidump and Breakpad place a caller's address. */
const CALL_ADJUSTMENT = { x86: 1, amd64: 1, arm: 2, arm64: 4 };

const MOST_INDENTED_FRAMES = 10_000;

interface JsonExtras {
  signature?: string;
  /** With these, each frame gets a list of its variables. */
  variables?: VariablesByFrame;
  /** All the crashes of the file. */
  captures: readonly Capture[];
}

/** The text in pieces, since a deep recursion makes more than one string can hold. */
export function* crashToJson(
  crash: Crash,
  { signature, captures, variables }: JsonExtras,
): Generator<string> {
  const crashes = captures.map(({ crash, firstLine }) => ({
    headline: headline(crash),
    first_line: firstLine,
  }));
  const report = { ...new JsonReport(crash, variables).whole(signature), crashes };
  const indent = crash.threads.some(({ frames }) => frames.length > MOST_INDENTED_FRAMES) ? 0 : 2;
  for (const [index, field] of Object.entries(report).entries()) {
    const object = JSON.stringify(
      Object.fromEntries([field]),
      (_key, value: unknown) => value ?? null,
      indent,
    );
    yield (index === 0 ? '{' : ',') + printableJson(object.slice(1, -1).trimEnd());
  }
  yield '\n}\n';
}

class JsonReport {
  constructor(
    private readonly crash: Crash,
    private readonly variables?: VariablesByFrame,
  ) {}

  whole(signature: string | undefined): JsonObject {
    const { crash } = this;
    const { system, reason, diagnosis, crashingThread } = crash;
    const threads = crash.threads.map((thread) => this.thread(thread));
    const crashed = crashingThread === undefined ? undefined : threads[crashingThread];
    return {
      status: 'OK',
      format: crash.format,
      guessed: crash.guessed ?? false,
      headline: headline(crash),
      signature,
      product: crash.product,
      version: crash.version,
      time: crash.time === undefined ? undefined : new Date(crash.time).toISOString(),
      pid: crash.process.id,
      system_info: {
        os: system.os,
        os_ver: system.osVersion,
        cpu_arch: system.cpu,
        cpu_info: system.cpuDescription,
        cpu_count: system.cpuCount,
      },
      crash_info: {
        type: reason?.type,
        address: this.address(reason?.address),
        crashing_thread: crashingThread,
        assertion: reason?.assertion,
        message: reason?.message,
        diagnosis: diagnosis && {
          ...diagnosis,
          owner: diagnosis.owner && { ...diagnosis.owner, module: diagnosis.owner.module },
        },
      },
      crashing_thread: crashed && { threads_index: crashingThread, ...crashed },
      causes: crash.causes.map(({ relation, type, message, frames }) => ({
        relation,
        type,
        message,
        ...this.stack(frames),
      })),
      thread_count: threads.length,
      threads,
      modules: crash.modules.map((module) => this.module(module)),
      unloaded_modules: crash.unloadedModules.map((module) => this.module(module)),
      annotations: Object.fromEntries(crash.annotations.map(({ name, value }) => [name, value])),
      attachments: crash.attachments.map(({ name, size, description }) => ({ name, size, description })),
      warnings: crash.warnings,
    };
  }

  private thread({ id, name, frames, endedEarly }: Thread): JsonObject {
    return { thread_id: id, thread_name: name, ended_early: endedEarly, ...this.stack(frames) };
  }

  private stack(frames: Frame[]): JsonObject {
    const physical: JsonObject[] = [];
    let inlines: Frame[] = [];
    for (const [index, frame] of frames.entries()) {
      // A log may be cut off after an inlined call, which then has to stand for itself.
      if (frame.inline && index < frames.length - 1) {
        inlines.push(frame);
      } else {
        physical.push(this.frame(frame, physical.length, inlines));
        inlines = [];
      }
    }
    return { frame_count: physical.length, frames: physical };
  }

  private frame(frame: Frame, index: number, inlines: Frame[]): JsonObject {
    const { cpu } = this.crash.system;
    const adjustment = cpu && frame.isReturnAddress && frame.trust !== 'prewalked' ? CALL_ADJUSTMENT[cpu] : 0;
    const inCall = (value: bigint | number | undefined): string | undefined =>
      value === undefined
        ? value
        : this.address(value < adjustment ? value : BigInt(value) - BigInt(adjustment));
    const registers = index === 0 && frame.registers && Object.entries(frame.registers);
    return {
      frame: index,
      trust: frame.trust,
      doubt: frame.doubt,
      offset: inCall(frame.address),
      module: frame.module,
      module_offset: inCall(frame.moduleOffset),
      function: frame.function,
      function_offset: inCall(frame.functionOffset),
      file: frame.file,
      line: frame.line,
      missing_symbols: frame.function === undefined && frame.file === undefined,
      inlines: inlines.map((inline) => ({
        function: inline.function,
        file: inline.file,
        line: inline.line,
        ...this.variablesOf(inline),
      })),
      ...this.variablesOf(frame),
      ...(registers && {
        registers: Object.fromEntries(registers.map(([name, value]) => [name, this.address(value)])),
      }),
    };
  }

  private variablesOf(frame: Frame): JsonObject {
    const variables = this.variables?.get(frame) ?? [];
    return this.variables
      ? { variables: variables.map(({ name, type, text }) => ({ name, type, value: text })) }
      : {};
  }

  private module({ name, base, size, debugFile, debugId, codeId, version, symbols }: Module): JsonObject {
    return {
      filename: name,
      base_addr: this.address(base),
      end_addr: base === undefined || size === undefined ? undefined : this.address(base + BigInt(size)),
      debug_file: debugFile && baseName(debugFile),
      debug_id: debugId && DebugId.toBreakpad(debugId),
      code_id: codeId,
      version,
      loaded_symbols: symbols?.state === 'loaded' || symbols?.state === 'partial',
      missing_symbols: symbols?.state === 'missing',
      corrupt_symbols: symbols?.state === 'corrupt',
      symbol_search: symbols && {
        state: symbols.state,
        files: symbols.files,
        searched: symbols.searched,
        refused: symbols.refused.map(({ file, kind, reason }) => ({ file, kind, reason })),
        notes: symbols.notes,
      },
    };
  }

  private address(value: bigint | number | undefined): string | undefined {
    const { cpu } = this.crash.system;
    return value === undefined ? value : hex(value, cpu ? CPUS[cpu].pointerSize * 2 : 0);
  }
}
