// The kinds of crash that a failed memory access can be.
import { hex } from '../../model/hex';
import { findRange, type MemoryMapping } from '../../model/memory';
import { faultOf, isCanonical, type Fault } from './fault';
import { poisonNear } from './poison';
import type { Finding, Rule, Scene } from './scene';

type FaultRule = (fault: Fault & { address: bigint }, scene: Scene) => Finding | undefined;

/** No OS maps the lowest 64 KB. */
const NULL_REACH = 0x10000n;
const PAGE = 4096n;
const VERBS = { read: 'Read', write: 'Wrote', execute: 'Jumped', unknown: 'Accessed memory' };
const PREPOSITIONS = { read: 'from', write: 'to', execute: 'to', unknown: 'at' };

const through = ({ access }: Fault): string => `${VERBS[access ?? 'unknown']} through`;
const at = ({ access }: Fault): string =>
  `${VERBS[access ?? 'unknown']} ${PREPOSITIONS[access ?? 'unknown']}`;

export const memoryFault: Rule = async (scene) => {
  const fault = await faultOf(scene);
  if (!fault) return undefined;
  const { address } = fault;
  if (address === undefined) {
    const evidence = ['No address was reported, and it could not be worked out from the instruction.'];
    return { kind: 'bad-address', what: `${at(fault)} an invalid address`, evidence };
  }
  for (const rule of [smashedReturn, nullCall, nullDereference, poisonedPointer, bitFlip, badAddress]) {
    const finding = rule({ ...fault, address }, scene);
    if (finding) return { ...finding, evidence: [...fault.evidence, ...finding.evidence] };
  }
  return undefined;
};

const smashedReturn: FaultRule = ({ address, access, instruction }, scene) => {
  if (access !== 'execute') return undefined;
  const { stackPointer, pointerSize, registers, frames, crash } = scene;
  // A call leaves a way back; a return through an overwritten address leaves only that address behind.
  const hasCaller = frames[1] !== undefined && frames[1].trust !== 'scan';
  const isArm = crash.system.cpu?.startsWith('arm');
  const left = isArm
    ? registers.lr
    : stackPointer && scene.code.memory?.readUnsigned(stackPointer - BigInt(pointerSize), pointerSize);
  const isReturning = instruction?.kind === 'return';
  if (!isReturning && (left !== address || (!isArm && (hasCaller || address === 0n)))) return undefined;
  return {
    kind: 'stack-corruption',
    what: `Returned to the overwritten address ${hex(address)}`,
    evidence: [`${hex(address)} was in the place of a return address.`, textIn(address, pointerSize)],
    guessed: !isReturning,
  };
};

const nullCall: FaultRule = ({ address, access }, { frames }) => {
  if (access !== 'execute' || address >= NULL_REACH) return undefined;
  const caller = frames[1]?.trust === 'scan' ? undefined : frames[1];
  return {
    kind: 'null-call',
    what: 'Called a null function pointer',
    evidence: [caller && 'The call left its return address, which gives the caller.'],
  };
};

const nullDereference: FaultRule = (fault, { pointerSize }) => {
  const offset = BigInt.asIntN(pointerSize * 8, fault.address);
  const isBaseNull = fault.pointer?.value === 0n && fault.pointer.register === fault.operand?.base;
  const isNearNull = offset > -PAGE && offset < NULL_REACH;
  // Of two registers, either may be the pointer.
  if (!isNearNull && (!isBaseNull || fault.operand?.index)) return undefined;
  const size = offset < 0n ? -offset : offset;
  const shown = offset === 0n ? '' : ` (${offset < 0n ? '-' : '+'}${size < 1024n ? size : hex(size)})`;
  return {
    kind: 'null-dereference',
    what: `${through(fault)} a null pointer${shown}`,
    evidence: [
      offset !== 0n &&
        (isBaseNull
          ? 'The offset is that of a field or element.'
          : 'So small an address is an offset from a null pointer, or a number used as a pointer.'),
    ],
  };
};

const poisonedPointer: FaultRule = (fault, { pointerSize }) => {
  const poison =
    poisonNear(fault.pointer?.value ?? fault.address, pointerSize) ?? poisonNear(fault.address, pointerSize);
  if (!poison) return undefined;
  return {
    kind: poison.state === 'freed' ? 'freed-memory' : 'bad-address',
    what: `${through(fault)} a pointer taken from ${poison.state} memory`,
    evidence: [
      `${poison.writer} fills ${poison.state} memory with ${hex(poison.pattern)}, and the pointer has that pattern.`,
    ],
  };
};

/**
 * Only high bits are tried. Among the low ones, most wild addresses are one bit away from something mapped,
 * and an index that is out of range looks the same.
 */
const bitFlip: FaultRule = (fault, { pointerSize, code }) => {
  const { address, operand, access } = fault;
  const mappings = code.memory?.mappings ?? [];
  if (pointerSize === 4 || operand?.index || address >> 32n === 0n || findRange(mappings, address))
    return undefined;
  for (let bit = 36n; bit < 64n; bit++) {
    const meant = address ^ (1n << bit);
    const mapping = findRange(mappings, meant);
    if (!mapping || !allows(mapping, access)) continue;
    return {
      kind: 'bit-flip',
      what: `${at(fault)} an address that is one bit off, as after a hardware fault,`,
      evidence: [
        `Nothing is mapped at ${hex(address)}. With bit ${bit} flipped it is ${hex(meant)}, which is valid${mapping.name ? `, in ${mapping.name}` : ''}.`,
        'If the same crash comes from several machines, it is a bug and not the hardware.',
      ],
      guessed: true,
    };
  }
  return undefined;
};

const badAddress: FaultRule = (fault, scene) => {
  const [place, ...evidence] = whatIsWrong(fault, scene);
  return {
    kind: 'bad-address',
    what: `${at(fault)} ${place} ${hex(fault.address)}`,
    evidence: [...evidence, textIn(fault.pointer?.value ?? fault.address, scene.pointerSize)],
  };
};

/** Words for the address, then the evidence for them. */
function whatIsWrong(
  { address, access, operand }: Fault & { address: bigint },
  { crash, reason, code }: Scene,
): string[] {
  if (crash.system.cpu === 'amd64' && !isCanonical(address)) {
    return [
      'the impossible address',
      'Its top 17 bits differ from each other, so no amd64 pointer can have this value.',
    ];
  }
  const gone = crash.unloadedModules.find(
    ({ base = 0n, size = 0 }) => address >= base && address < base + BigInt(size),
  );
  if (gone && !code.locate(address))
    return [`the unloaded ${gone.name} at`, `${gone.name} lay at this address until it was unloaded.`];

  const mappings = code.memory?.mappings ?? [];
  const mapping = findRange(mappings, address);
  const named = mapping?.name ? [`The address is in ${mapping.name}.`] : [];
  if (/IN_PAGE_ERROR|BUS_ADRERR/.test(reason.type)) {
    return [
      'a mapped file that could not be read at',
      'The file may have been cut short, or its disk or network failed.',
      ...named,
    ];
  }
  const isAllowed = mapping !== undefined && allows(mapping, access);
  if (
    /ALIGN|BUS_ADRALN/.test(reason.type) ||
    (isAllowed && operand?.size && address % BigInt(operand.size) !== 0n)
  ) {
    return ['the misaligned address', ...named];
  }
  if (mapping && !isAllowed) {
    return [
      !mapping.readable
        ? 'protected memory at'
        : access === 'write'
          ? 'read-only memory at'
          : 'memory that is not code at',
      ...named,
    ];
  }
  if (mapping || mappings.length === 0) return ['the invalid address', ...named];
  const previous = findRange(mappings, (address & -PAGE) - 1n);
  const overrun = previous?.readable
    ? [`It is ${address % PAGE} bytes past the end of ${previous.name ?? 'a mapping'}, as after an overrun.`]
    : [];
  return ['the unmapped address', ...overrun];
}

function allows(mapping: MemoryMapping, access: Fault['access']): boolean {
  return access === 'write' ? mapping.writable : access === 'execute' ? mapping.executable : mapping.readable;
}

function textIn(pointer: bigint, size: number): string | undefined {
  const text = String.fromCharCode(
    ...Array.from({ length: size }, (_, index) => Number((pointer >> BigInt(index * 8)) & 0xffn)),
  );
  return /^[ -~]+$/.test(text) && (size === 8 || /^[a-z\d]+$/i.test(text))
    ? `Its bytes spell "${text}", as if text had been written over it.`
    : undefined;
}
