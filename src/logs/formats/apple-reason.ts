import type { CrashReason } from '../../model/crash';
import { joinMessage } from '../facts/crash';
import { abortMessage } from '../facts/last-words';
import { parseHex } from '../frames/log-frame';

const BOILERPLATE =
  /^(?:dyld\d? (?:mode|config)|objc\[\d+\]: garbage collection|CoreSimulator |Device: |Runtime: |DeviceType: )/;

/** From `EXC_BAD_ACCESS (SIGSEGV)`, `KERN_INVALID_ADDRESS at 0x8` and what the process and the system said. */
export function appleReason(
  type: string,
  codes: string | undefined,
  words: (string | undefined)[],
): CrashReason {
  const [, code, address] = /^([A-Z][A-Z_\d]+)(?: at (0x[0-9a-f]+))?/.exec(codes ?? '') ?? [];
  const said = words.flatMap((text) => (text && !BOILERPLATE.test(text) ? [text] : []));
  return {
    type: code ? `${type} / ${code}` : type,
    address: parseHex(address),
    message: joinMessage(said),
    assertion: abortMessage(said).assertion,
  };
}
