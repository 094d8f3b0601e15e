// Reads the type of a C++ exception from the tables that the compiler made for throwing it.
import { demangle } from '../../symbols/demangle';
import { constantArguments } from './call-arguments';
import type { Scene } from './scene';

interface Thrown {
  type: string;
  message?: string;
}

/** MSVC raises an exception whose parameters are a magic number, the object, its ThrowInfo and an image base. */
export async function thrownByMsvc(scene: Scene): Promise<Thrown | undefined> {
  const [, object, throwInfo, imageBase = 0n] = scene.reason.parameters ?? [];
  const follow = async (field: bigint | undefined, offset: bigint): Promise<bigint | undefined> => {
    const link = field && (await scene.readUnsigned(field + offset, 4));
    return link ? imageBase + link : undefined;
  };
  const catchableTypes = await follow(throwInfo, 12n);
  const count = Number((catchableTypes && (await scene.readUnsigned(catchableTypes, 4))) ?? 0);
  const names: string[] = [];
  const MOST_BASES = 16;
  for (let index = 1; index <= Math.min(count, MOST_BASES); index++) {
    const descriptor = await follow(await follow(catchableTypes, BigInt(index * 4)), 4n);
    names.push((await scene.readText(descriptor && descriptor + BigInt(scene.pointerSize * 2))) ?? '');
  }
  const [name] = names;
  if (!name?.startsWith('.')) return undefined;
  const isStandard = names.includes('.?AVexception@std@@');
  const what =
    isStandard && object ? await scene.readUnsigned(object + BigInt(scene.pointerSize)) : undefined;
  return { type: msvcTypeName(name), message: await scene.readText(what) };
}

/** A type descriptor's name is a type as it is spelled in a mangled function, so it is demangled as a parameter. */
function msvcTypeName(name: string): string {
  const [, type] = /^[^(]*\((.+)\)$/.exec(demangle(`?f@@YAX${name.replace(/^\.(?:\?A)?/, '')}@Z`)) ?? [];
  return type?.replace(/\b(?:class|struct) /g, '') ?? name;
}

/** The last seven bytes of `_Unwind_Exception`'s class: "GNUCC++" and "CLNGC++". */
const EXCEPTION_CLASSES = [0x474e5543432b2b00n, 0x434c4e47432b2b00n];
/** On 64-bit systems the type lies this far before that header, and the thrown object this far after it. */
const [TYPE_BEFORE_HEADER, OBJECT_AFTER_HEADER] = [80n, 32n];
const STACK_WORDS = 512;

/** By the exception in flight where the dump has the heap, or else by what was passed to `__cxa_throw`. */
export async function thrownByItanium(
  scene: Scene,
  throwIndex: number | undefined,
): Promise<Thrown | undefined> {
  if (scene.pointerSize !== 8) return undefined;
  const header = findExceptionHeader(scene);
  const passed = async (): Promise<bigint | undefined> =>
    throwIndex === undefined ? undefined : (await constantArguments(scene, scene.frames[throwIndex + 1]))[1];
  const typeInfo = header ? await scene.readUnsigned(header - TYPE_BEFORE_HEADER) : await passed();
  const mangled = typeInfo && (await scene.readText(await pointerAt(scene, typeInfo + 8n)));
  if (!mangled) return undefined;
  const [, type] = /^f\((.+)\)$/.exec(demangle(`_Z1f${mangled.replace(/^\*/, '')}`)) ?? [];
  if (!type) return undefined;
  const keepsText = /^std::(?:runtime_error|logic_error|invalid_argument|out_of_range|\w+_error)$/.test(type);
  const what = header && keepsText ? await scene.readUnsigned(header + OBJECT_AFTER_HEADER + 8n) : undefined;
  return { type, message: await scene.readText(what) };
}

/** The runtime's frames hold pointers to the header, to the record around it, or to the object. */
function findExceptionHeader({ code: { memory }, frames, stackPointer = 0n }: Scene): bigint | undefined {
  const pointers = [
    ...frames.slice(0, 16).flatMap(({ registers = {} }) => Object.values(registers)),
    ...Array.from({ length: STACK_WORDS }, (_, word) =>
      memory?.readUnsigned(stackPointer + BigInt(word * 8), 8),
    ),
  ];
  return pointers
    .flatMap((pointer) =>
      pointer ? [pointer, pointer + TYPE_BEFORE_HEADER, pointer - OBJECT_AFTER_HEADER] : [],
    )
    .find((header) => EXCEPTION_CLASSES.includes(memory?.readUnsigned(header, 8) ?? 0n));
}

/** A pointer that was read from the local binary has not been relocated yet. */
async function pointerAt(scene: Scene, address: bigint): Promise<bigint | undefined> {
  const pointer = await scene.readUnsigned(address);
  const holder = scene.code.locateData(address);
  return pointer && holder && !scene.code.locateData(pointer)
    ? address - BigInt(holder.offset) + pointer
    : pointer;
}
