import { findRange, type MemoryMapping } from '../../model/memory';
import { byBase } from '../saved-memory';
import type { CoreModule } from './core-modules';
import type { MappedFile } from './core-notes';
import { PF_R, PF_W, PF_X, PT_LOAD, type Segment } from './elf-layout';

function permissions(flags: number): Pick<MemoryMapping, 'readable' | 'writable' | 'executable'> {
  return { readable: (flags & PF_R) !== 0, writable: (flags & PF_W) !== 0, executable: (flags & PF_X) !== 0 };
}

/** The mappings whose permissions the core states. */
export function statedMappings(loads: Segment[], files: MappedFile[]): MemoryMapping[] {
  return loads
    .filter(({ memorySize }) => memorySize > 0)
    .map(({ address, memorySize, flags }) => ({
      base: address,
      size: memorySize,
      ...permissions(flags),
      name: findRange(files, address)?.path,
    }));
}

/** gdb leaves out unchanged parts of files, code above all. Their permissions follow from the image. */
export function impliedMappings(
  stated: readonly MemoryMapping[],
  files: MappedFile[],
  modules: CoreModule[],
): MemoryMapping[] {
  const sorted = modules.toSorted(byBase);
  return files
    .filter(({ base }) => !findRange(stated, base))
    .map(({ base, size, path }) => {
      const module = findRange(sorted, base);
      const segment = module?.image?.segments.find(
        ({ type, address }) => type === PT_LOAD && address >= base && address < base + BigInt(size),
      );
      const unknown = module && !module.image ? PF_R | PF_X : PF_R;
      return { base, size, ...permissions(segment?.flags ?? unknown), name: path };
    });
}
