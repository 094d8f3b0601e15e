import type { UnwindInput, UnwindResult, UnwindRule } from '../symbol-table';

/** For code that has left the stack and the saved registers as its caller had them. */
export function leafRule(cpu: 'amd64' | 'arm64'): UnwindRule {
  return {
    // A function that calls has a frame, so below the top of a stack the rule would be a guess.
    unwind: (callee) => (callee.interrupted && callee.cpu === cpu ? returnFromLeaf(callee) : undefined),
  };
}

function returnFromLeaf(callee: UnwindInput): UnwindResult | undefined {
  const { rsp, sp, lr } = callee.registers;
  if (callee.cpu === 'arm64') {
    return sp === undefined || lr === undefined ? undefined : { registers: { pc: lr, sp } };
  }
  if (rsp === undefined) return undefined;
  const rip = callee.memory.readUnsigned(rsp, 8);
  // Assembly without unwind data may have pushed something all the same.
  return rip !== undefined && callee.isReturnAddress(rip) ? { registers: { rip, rsp: rsp + 8n } } : undefined;
}
