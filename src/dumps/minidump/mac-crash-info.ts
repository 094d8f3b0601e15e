// What macOS libraries leave in their `__crash_info` sections as they abort.
import type { Crash } from '../../model/crash';
import { hex } from '../../model/hex';
import { baseName } from '../../model/paths';
import { addDetails } from '../details';
import { LIST_ANNOTATIONS } from './crashpad-info';
import { readLocation, type DumpFile } from './dump-file';

const MAXIMUM_RECORDS = 20;
const FIRST_VERSION_WITH_TEXT = 4;
/** The ways in which a program stops itself. After any other, the libraries' notes are about something else. */
const DELIBERATE = /SIGABRT|EXC_CRASH|EXC_BREAKPOINT|EXC_BAD_INSTRUCTION/;
const ROUTINE_NOTE = /^(?:dyld\d? (?:mode|config)|CoreSimulator |\s*$)/;

export function addMacCrashInfo(dump: DumpFile, crash: Crash): void {
  // Mozilla's writers have a stream for them; Crashpad makes list annotations of them.
  const messages = [
    ...(readRecords(dump, crash) ?? []),
    ...crash.annotations.flatMap(({ name, value }) => (name === LIST_ANNOTATIONS ? value.split('\n') : [])),
  ].filter((message) => !ROUTINE_NOTE.test(message));
  if (crash.reason && DELIBERATE.test(crash.reason.type) && messages.length > 0) {
    crash.reason.message = messages.join('\n');
  }
  const bootArguments = dump.read('MacBootArgs', (stream) => {
    const offset = stream.skip(4).u64Number();
    return offset === 0 ? '' : dump.string(offset);
  });
  addDetails(crash, 'System', { 'Boot arguments': bootArguments });
}

function readRecords(dump: DumpFile, crash: Crash): string[] | undefined {
  return dump.read('MacCrashInfo', (stream) => {
    const [count, textOffset] = [Math.min(stream.skip(4).u32(), MAXIMUM_RECORDS), stream.u32()];
    return dump.entries(stream, count, 8, 'crash info records').flatMap((entry) => {
      const record = dump.at(readLocation(entry));
      const version = record.skip(8).u64Number();
      if (version < FIRST_VERSION_WITH_TEXT) return [];
      const [thread, abortCause] = [
        record.u64(),
        version > FIRST_VERSION_WITH_TEXT ? record.skip(8).u64() : 0n,
      ];
      const [module, message, signature] = [
        record.seek(textOffset).cString(),
        record.cString(),
        record.cString(),
      ];
      const [backtrace, secondMessage] = [record.cString(), record.cString()];
      addDetails(crash, `Crash info of ${baseName(module)}`, {
        Message: message,
        'Second message': secondMessage,
        Signature: signature,
        Backtrace: backtrace,
        Thread: thread === 0n ? undefined : hex(thread),
        'Abort cause': abortCause === 0n ? undefined : hex(abortCause),
      });
      return [message.trim(), secondMessage.trim()];
    });
  });
}
