import { TAG } from './constants';
import type { Entry } from './entry';
import type { Range } from './range-index';
import { rangesOf } from './ranges';

interface InlinedCall {
  entry: Entry;
  depth: number;
  ranges: Range[];
  caller: InlinedCall | undefined;
}

/** The calls that were inlined into one function. */
export class InlinedCalls {
  private readonly calls: InlinedCall[] = [];

  constructor(holder: Entry) {
    let current: InlinedCall | undefined;
    let nestedFunctionDepth = Infinity;
    for (const { entry, depth } of holder.descendants()) {
      if (depth > nestedFunctionDepth) continue;
      nestedFunctionDepth = entry.tag === TAG.subprogram ? depth : Infinity;
      while (current && current.depth >= depth) current = current.caller;
      if (entry.tag !== TAG.inlined_subroutine) continue;
      current = { entry, depth, ranges: rangesOf(entry), caller: current };
      this.calls.push(current);
    }
  }

  /** Innermost first. Found from the inside, since compilers do not always keep a call within its caller's ranges. */
  at(address: number): Entry[] {
    const chain: Entry[] = [];
    const holds = ({ start, end }: Range): boolean => start <= address && address < end;
    for (let call = this.calls.findLast(({ ranges }) => ranges.some(holds)); call; call = call.caller) {
      chain.push(call.entry);
    }
    return chain;
  }
}
