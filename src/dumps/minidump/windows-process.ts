// What Windows keeps about a process in its own memory. Crashpad's dumps and full dumps include it.
import { nameOfWindowsCode } from '../../model/codes/windows-names';
import type { Crash } from '../../model/crash';
import type { ProcessMemory } from '../../model/memory';
import { addDetails } from '../details';
import { fieldsOf } from '../process-text';
import { decodeUtf16 } from './dump-file';

const ENVIRONMENT_BYTES = 1024 * 1024;
const UTF16 = new TextDecoder('utf-16le');

/** Offsets in the TEB, the PEB and `RTL_USER_PROCESS_PARAMETERS`, by pointer size. */
const OFFSETS = {
  4: {
    peb: 0x30n,
    lastError: 0x34n,
    parameters: 0x10n,
    folder: 0x24n,
    commandLine: 0x40n,
    environment: 0x48n,
  },
  8: {
    peb: 0x60n,
    lastError: 0x68n,
    parameters: 0x20n,
    folder: 0x38n,
    commandLine: 0x70n,
    environment: 0x80n,
  },
};

/** `teb` is the crashing thread's where there is one. */
export function addWindowsProcess(
  crash: Crash,
  memory: ProcessMemory,
  teb: bigint,
  pointerSize: 4 | 8,
): void {
  const offsets = OFFSETS[pointerSize];
  const pointerAt = (base: bigint | undefined, offset: bigint): bigint | undefined =>
    base ? memory.readUnsigned(base + offset, pointerSize) : undefined;
  const lastError =
    crash.crashingThread === undefined ? undefined : memory.readUnsigned(teb + offsets.lastError, 4);
  if (lastError)
    addDetails(crash, 'Process', { 'Last error of the thread': nameOfWindowsCode(Number(lastError)) });

  const parameters = pointerAt(pointerAt(teb, offsets.peb), offsets.parameters);
  if (!parameters) return;
  const unicodeStringAt = (offset: bigint): string | undefined => {
    const length = Number(memory.readUnsigned(parameters + offset, 2) ?? 0);
    const text = pointerAt(parameters, offset + BigInt(pointerSize));
    return (text && decodeUtf16(memory.read(text, length))) || undefined;
  };
  crash.process.commandLine = unicodeStringAt(offsets.commandLine);
  addDetails(crash, 'Process', { 'Working folder': unicodeStringAt(offsets.folder) });

  const block = pointerAt(parameters, offsets.environment);
  const [variables = ''] = block ? UTF16.decode(memory.read(block, ENVIRONMENT_BYTES)).split('\0\0', 1) : [];
  if (variables !== '') crash.process.environment = fieldsOf(variables.split('\0'), '=');
}
