// The JSON of rust-minidump's stack walker, alone or as the `json_dump` of Socorro's processed crash.
import type { ByteSource } from '../../io/byte-source';
import { breadcrumbFields } from '../../model/breadcrumb';
import type { Cpu } from '../../model/cpu';
import { createCrash, type Crash, type Thread } from '../../model/crash';
import { DebugId } from '../../model/debug-id';
import type { Frame, FrameTrust } from '../../model/frame';
import type { Module } from '../../model/module';
import { createModule } from '../facts/modules';
import { cpuOf, osOf, timeIn } from '../facts/system';
import { createFrame, withSource } from '../frames/log-frame';
import { markReturnAddresses } from '../frames/marks';
import { address, breadcrumbsOf, fieldsOf, hasKeys, integer, object, objects, parseDocument } from './json';
import { registersOf, text, type Json } from './json';

const TRUSTS: FrameTrust[] = ['context', 'cfi', 'frame_pointer', 'cfi_scan', 'scan'];
/** Mozilla's symbols spell a source file as `hg:REPOSITORY:PATH:REVISION`. */
const VERSIONED_FILE = /^(?:hg|git|s3):[^:]*:([^:]+):[^:]*$/;

export function readProcessedCrash(source: ByteSource, head: string, doubts: Set<string>): Crash | undefined {
  const isProcessed = hasKeys(head, 'json_dump') || hasKeys(head, 'crash_info', 'crashing_thread|threads');
  return isProcessed ? crashOfProcessed(parseDocument(source, doubts)) : undefined;
}

export function crashOfProcessed(report: Json): Crash {
  const isSocorro = 'json_dump' in report;
  const dump = isSocorro ? object(report.json_dump) : report;
  const [system, info, crashing] = [dump.system_info, dump.crash_info, dump.crashing_thread].map(object);
  const cpu = cpuOf(text(system?.cpu_arch));
  const threads = objects(dump.threads).map((thread) => threadOf(thread, cpu));
  let crashed = integer(info?.crashing_thread) ?? integer(crashing?.threads_index);
  if (crashed !== undefined && !threads[crashed]) crashed = undefined;
  // The copy of the crashing thread has its registers, but old versions cut it off after ten frames.
  const copy = threadOf(crashing ?? {}, cpu);
  if (copy.frames.length > 0) {
    crashed ??= threads.length;
    if (copy.frames.length >= (threads[crashed]?.frames.length ?? 0)) threads[crashed] = copy;
  }
  const type = text(info?.type) ?? text(report.reason);
  const breadcrumbs = breadcrumbFields(breadcrumbsOf(report.breadcrumbs));
  return createCrash(isSocorro ? 'Socorro crash report' : 'Stack walker JSON', {
    product: text(report.product),
    version: text(report.version),
    time: timeIn(text(report.client_crash_date) ?? text(report.date_processed)),
    system: {
      os: osOf(text(system?.os)),
      osVersion: text(system?.os_ver),
      cpu,
      cpuDescription: text(system?.cpu_info),
      cpuCount: integer(system?.cpu_count),
    },
    reason: type
      ? {
          type,
          address: address(info?.address),
          message: text(report.moz_crash_reason) ?? text(info?.message),
          assertion: text(info?.assertion),
        }
      : undefined,
    threads,
    crashingThread: crashed,
    modules: objects(dump.modules).map(moduleOf),
    unloadedModules: objects(dump.unloaded_modules).map(moduleOf),
    annotations: fieldsOf(isSocorro ? report : report.annotations),
    details: breadcrumbs.length > 0 ? [{ title: 'Breadcrumbs', fields: breadcrumbs }] : [],
  });
}

function threadOf(thread: Json, cpu: Cpu | undefined): Thread {
  const frames = objects(thread.frames).flatMap((given): Frame[] => {
    const place = {
      trust: TRUSTS.find((trust) => trust === given.trust) ?? 'prewalked',
      address: address(given.offset),
      module: text(given.module),
      moduleOffset: offsetOf(given.module_offset),
      registers: registersOf(given.registers, cpu),
    };
    return [
      ...objects(given.inlines).map((inline) => ({ ...named(inline), ...place, inline: true })),
      { ...named(given), ...place, functionOffset: offsetOf(given.function_offset) },
    ];
  });
  // The walker gives a caller's address inside its call, so stepping back once more stays there.
  markReturnAddresses(frames, 1);
  return { id: integer(thread.thread_id), name: text(thread.thread_name), frames };
}

function named({ function: name, file, line }: Json): Frame {
  return withSource(createFrame(text(name)), text(file)?.replace(VERSIONED_FILE, '$1'), integer(line));
}

function offsetOf(value: unknown): number | undefined {
  return integer(Number(address(value)));
}

function moduleOf(module: Json): Module {
  const debugId = DebugId.parse(text(module.debug_id) ?? '');
  return {
    ...createModule(
      text(module.filename) ?? '(unnamed)',
      address(module.base_addr),
      address(module.end_addr),
    ),
    version: text(module.version),
    debugFile: text(module.debug_file),
    debugId: debugId && !DebugId.isNil(debugId) ? debugId : undefined,
    codeId: text(module.code_id)?.toLowerCase(),
  };
}
