// A crash as grouping holds it. There may be millions, so all that repeats is shared between them.
import type { StackFrame } from '../../model/bucket';
import type { CodeOwner } from '../../model/diagnosis';
import type { FrameFacts } from '../frames/frame-facts';
import { stableMessage } from '../message';
import type { CrashStack, Signature, Signer } from '../signature';

const LONGEST_ERROR = 1000;
/** Of frames that differ only in their paths, as when each build has its own folder, the latest are kept. */
const MOST_TWINS = 8;

export interface SignedStack extends CrashStack {
  signature: Signature;
  owner?: CodeOwner;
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
  private readonly frames = new Map<string, Map<number, StackFrame[]>>();
  private readonly texts = new Map<string, string>();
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

  /** For frames that are already shared. */
  signed({ frames, error }: CrashStack, facts?: FrameFacts[]): SignedStack {
    const stack = { frames, error: error ? detached(error.slice(0, LONGEST_ERROR)) : undefined };
    return { frames, error: stack.error, signature: this.signer.sign(stack, facts) };
  }

  /** Nested maps spare joining the fields, which would cost more than parsing them did. */
  shared(frame: StackFrame): StackFrame {
    const name = frame.function ?? frame.module ?? frame.file ?? '';
    let places = this.frames.get(name);
    if (!places) this.frames.set(detached(name), (places = new Map<number, StackFrame[]>()));
    const place = frame.line ?? frame.offset ?? 0;
    const twins = places.get(place) ?? [];
    const known = twins.find((it) => isSameFrame(it, frame));
    if (known) return known;
    const [own, file, module] = [frame.function, frame.file, frame.module].map(
      (text) => text && this.sharedText(text),
    );
    const shared = { ...frame, function: own, file, module };
    places.set(place, [shared, ...twins.slice(0, MOST_TWINS)]);
    return shared;
  }

  private sharedText(text: string): string {
    const shared = this.texts.get(text) ?? detached(text);
    this.texts.set(shared, shared);
    return shared;
  }
}

function isSameFrame(a: StackFrame, b: StackFrame): boolean {
  const isSamePlace = a.line === b.line && a.offset === b.offset && a.found === b.found;
  return isSamePlace && a.file === b.file && a.module === b.module && a.function === b.function;
}

/** A copy. A piece of a long string would keep all of that string in memory. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}
