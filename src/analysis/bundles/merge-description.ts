import { addDetails } from '../../dumps/details';
import type { Crash } from '../../model/crash';
import type { Frame } from '../../model/frame';

/** For frames that move to a crash with another list of modules. */
export function withoutModuleIndexes(frames: Frame[]): Frame[] {
  return frames.map((frame) => ({ ...frame, moduleIndex: undefined }));
}

/** Adds to a dump what a text about the same crash says. The text knows the product better, the dump the fault. */
export function mergeDescription(dump: Crash, text: Crash): void {
  dump.product = text.product ?? dump.product;
  dump.version = text.version ?? dump.version;
  dump.time ??= text.time;
  dump.system.osVersion ??= text.system.osVersion;
  dump.process.commandLine ??= text.process.commandLine;
  dump.process.environment ??= text.process.environment;

  // Engines raise exceptions with codes of their own for an assertion.
  const saysLittle = !dump.reason || dump.reason.requested || dump.reason.type.startsWith('0x');
  if (text.reason && saysLittle) dump.reason = { ...text.reason, code: dump.reason?.code };
  else if (dump.reason) {
    dump.reason.message ??= text.reason?.message;
    dump.reason.assertion ??= text.reason?.assertion;
  }

  const names = new Map(text.threads.map(({ id, name }) => [id, name]));
  for (const thread of dump.threads) thread.name ??= names.get(thread.id);
  for (const cause of text.causes) dump.causes.push({ ...cause, frames: withoutModuleIndexes(cause.frames) });
  dump.annotations = [...dump.annotations, ...text.annotations];
  for (const { title, fields } of text.details) addDetails(dump, title, fields);
  dump.warnings = [...dump.warnings, ...text.warnings];
}
