// What an address points at.
import { hex } from '../../../model/hex';
import { findRange, rangeContains } from '../../../model/memory';
import type { Module } from '../../../model/module';
import { baseName } from '../../../model/paths';
import { shortLine, threadLabel } from './labels';
import type { Scene } from './scene';

/** No OS maps the first pages, and small integers are not pointers. */
const LOWEST_POINTER = 0x10000n;

export const bytesKey = (address: bigint): string => `bytes:${address.toString(16)}`;

export function parseBytesKey(key: string): bigint | undefined {
  return /^bytes:[0-9a-f]+$/.test(key) ? BigInt(`0x${key.slice('bytes:'.length)}`) : undefined;
}

/** The key of the saved bytes at `address`, if there are any. */
export function targetOf({ capture }: Scene, address: bigint): string | undefined {
  return findRange(capture.memory?.ranges ?? [], address) && bytesKey(address);
}

export function namePointer(scene: Scene, address: bigint): string | undefined {
  if (address < LOWEST_POINTER) return undefined;
  const { crash, capture } = scene;
  const module = crash.modules.find(
    ({ base, size = 0 }) => base !== undefined && rangeContains({ base, size }, address),
  );
  if (module) return shortLine(nameInModule(scene, module, Number(address - (module.base ?? 0n))));
  const thread = crash.threads.findIndex(({ stack }) => stack && rangeContains(stack, address));
  if (thread >= 0) return `Stack of ${threadLabel(crash, thread).replace('T', 't')}`;
  const name = findRange(capture.memory?.mappings ?? [], address)?.name;
  return name ? shortLine(baseName(name)) : undefined;
}

function nameInModule({ tables }: Scene, module: Module, offset: number): string {
  const table = tables.get(module.base);
  // Outside code, the nearest public symbol would be a misleading name.
  const symbol = table?.isCode?.(offset) === false ? undefined : table?.framesAt(offset).at(-1);
  if (!symbol?.function || symbol.functionStart === undefined) return `${module.name} + ${hex(offset)}`;
  const into = offset - symbol.functionStart;
  return into === 0 ? symbol.function : `${symbol.function} + ${hex(into)}`;
}
