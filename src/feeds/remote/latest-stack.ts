import type { BucketDetail } from '../../model/bucket';
import type { Crash } from '../../model/crash';
import { Signer, stackOf } from '../../triage/signature';

type StackFacts = Pick<BucketDetail, 'signature' | 'variants' | 'variantCount' | 'merged'> &
  Partial<Pick<BucketDetail, 'topFrame' | 'location' | 'error'>>;

export const NO_STACK: StackFacts = { signature: [], variants: [], variantCount: 0, merged: [] };

/** A service that groups by itself tells no variants, so its latest crash stands for all `count` of a bucket. */
export function latestStack(crash: Crash | undefined, count: number, signer: Signer): StackFacts {
  if (!crash) return NO_STACK;
  const stack = stackOf(crash);
  const { id, title, frames, topFunction, topIndex } = signer.sign(stack);
  const { file, line } = stack.frames[topIndex ?? -1] ?? {};
  const { version } = crash;
  const judged = signer
    .explain(stack)
    .map((frame) => (frame.file && version ? { ...frame, version } : frame));
  return {
    topFrame: topFunction,
    location: file === undefined ? undefined : { file, line },
    error: stack.error,
    signature: frames,
    variants: [{ id, title, count, frames: judged }],
    variantCount: 1,
    merged: [],
  };
}
