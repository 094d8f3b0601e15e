import { hex } from '../model/hex';
import type { Module } from '../model/module';
import { baseName } from '../model/paths';

/** What Linux appends to the path of a mapped file that has since been removed or replaced. */
const DELETED = / \(deleted\)$/;

export function moduleAt(mappedPath: string, base: bigint, size: number): Module {
  const path = mappedPath.replace(DELETED, '');
  // Android spells a library inside a package `base.apk!/lib/arm64-v8a/libgame.so` or `base.apk!libgame.so`.
  const name = baseName(path.replace('.apk!', '.apk/'));
  return { path, name: name || `module at ${hex(base)}`, base, size };
}
