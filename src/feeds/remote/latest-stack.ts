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
  return {
    topFrame: topFunction,
    location: file === undefined ? undefined : { file, line },
    error: stack.error,
    signature: frames,
    variants: [{ id, title, count, frames: signer.explain(stack, crash.version) }],
    variantCount: 1,
    merged: [],
  };
}
