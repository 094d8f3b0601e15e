// A crash as grouping holds it. There may be millions, so all that repeats is shared between them.
import type { StackFrame } from '../../model/bucket';
import { stableMessage } from '../message';
import type { CrashStack, Signature, Signer } from '../signature';

const LONGEST_ERROR = 1000;

export interface SignedStack extends CrashStack {
  signature: Signature;
}

export interface CrashTraits {
  /** The file, as the user named it. */
  input: string;
  version?: string;
  os?: string;
  product?: string;
  /** As the source wrote them. */
  links?: string[];
}

export interface CrashRecord {
  stack: SignedStack;
  traits: CrashTraits;
  /** Counts a CSV's data records, or a log's crashes, from 1. */
  row: number;
  time: number | undefined;
  count: number;
  /** A hash: who the user is never matters, only how many there are. */
  user: number | undefined;
}

/** Signs stacks, keeping one copy of each frame. */
export class StackPool {
  private readonly frames = new Map<string, StackFrame>();
  private readonly messages = new Map<string, SignedStack>();

  constructor(readonly signer: Signer) {}

  add({ frames, error }: CrashStack): SignedStack {
    if (frames.length === 0) return this.addMessage(error ?? '');
    return this.signed({ frames: frames.map((frame) => this.shared(frame)), error });
  }

  private addMessage(error: string): SignedStack {
    const key = stableMessage(error);
    let stack = this.messages.get(key);
    if (!stack) this.messages.set(detached(key), (stack = this.signed({ frames: [], error })));
    return stack;
  }

  private signed({ frames, error }: CrashStack): SignedStack {
    const stack = { frames, error: error ? detached(error.slice(0, LONGEST_ERROR)) : undefined };
    return { frames, error: stack.error, signature: this.signer.sign(stack) };
  }

  private shared(frame: StackFrame): StackFrame {
    const { function: name = '', file = '', module = '', line = '', offset = '', found = '' } = frame;
    const key = `${name}\n${file}\n${module}\n${line} ${offset} ${found}`;
    let shared = this.frames.get(key);
    if (!shared) {
      const [own, ownFile, ownModule] = [name, file, module].map((text) => detached(text) || undefined);
      this.frames.set(key, (shared = { ...frame, function: own, file: ownFile, module: ownModule }));
    }
    return shared;
  }
}

/** A copy. A piece of a long string would keep all of that string in memory. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}
