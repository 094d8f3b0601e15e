import type { Registers } from '../../model/cpu';
import type { Frame } from '../../model/frame';
import type { Scene } from './scene';

const INSTRUCTIONS_BEFORE_CALL = 24;

function argumentRegisters({ crash: { system } }: Scene): string[] {
  if (system.cpu === 'arm64') return ['x0', 'x1', 'x2', 'x3'];
  if (system.cpu !== 'amd64') return [];
  return system.os === 'Windows NT' ? ['rcx', 'rdx', 'r8', 'r9'] : ['rdi', 'rsi', 'rdx', 'rcx'];
}

/**
 * The first arguments of the call that `caller` is in, where the straight run of instructions before the call
 * sets them to constants. The callee has long overwritten the registers themselves.
 */
export async function constantArguments(
  scene: Scene,
  caller: Frame | undefined,
): Promise<(bigint | undefined)[]> {
  const names = argumentRegisters(scene);
  if (!scene.reader || names.length === 0 || !caller?.isReturnAddress || caller.address === undefined)
    return [];
  const instructions = await scene.reader.before(caller.address, INSTRUCTIONS_BEFORE_CALL);
  if (instructions.pop()?.kind !== 'call') return [];

  let known: Registers = {};
  for (const { kind, writes, sets } of instructions) {
    if (kind !== 'other') known = {};
    const base = sets?.base === undefined ? 0n : known[sets.base];
    for (const register of writes) known[register] = undefined;
    if (sets && base !== undefined) known[sets.register] = base + sets.value;
  }
  return names.map((name) => known[name]);
}
