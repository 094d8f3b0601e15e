import { useEffect, useRef, useState } from 'preact/hooks';
import type { Range, Slice } from '../../src/extension/buckets/worker/slices';
import { failureOf } from '../../src/extension/protocol';
import type { Bucket } from '../../src/model/bucket';
import { host } from './host';

/** Rows are fetched this far beyond the view, and again when half of that is left, so scrolling meets no blank. */
const MARGIN = 100;

interface Buckets {
  count: number;
  at: (index: number) => Bucket | undefined;
  failure?: string;
  setRange: (start: number, end: number) => void;
}

/**
 * The part of a list of any length that is in view. `top` is the start of the open buckets, and a new one means
 * that the list has changed. `counted` is its length as the overview has it, which a service may put too low.
 */
export function useBuckets(top: Slice<Bucket>, closed: boolean, counted: number): Buckets {
  const [fetched, setFetched] = useState(closed ? undefined : { ...top, start: 0, of: top });
  const [view, setView] = useState<Range>({ start: 0, end: 1 });
  const [failure, setFailure] = useState<{ message: string; of: unknown }>();
  const isAsking = useRef(false);
  const fetchedEnd = (fetched?.start ?? 0) + (fetched?.items.length ?? 0);
  const isCovered =
    fetched?.of === top &&
    fetched.start <= Math.max(0, view.start - MARGIN / 2) &&
    (fetchedEnd >= view.end + MARGIN / 2 || !fetched.hasMore);

  // One request at a time: a drag of the scroll bar passes many places that nobody looks at.
  useEffect(() => {
    if (isCovered || isAsking.current || failure?.of === top) return;
    isAsking.current = true;
    const start = Math.max(0, view.start - MARGIN);
    host
      .call('buckets', { start, end: view.end + MARGIN }, closed)
      .finally(() => (isAsking.current = false))
      .then(
        (slice) => setFetched({ ...slice, start, of: top }),
        (error: unknown) => setFailure({ message: failureOf(error).message, of: top }),
      );
  });

  return {
    count: fetched?.hasMore === false ? fetchedEnd : Math.max(fetched?.total ?? counted, fetchedEnd + 1),
    at: (index) => fetched?.items[index - fetched.start],
    failure: failure?.of === top ? failure.message : undefined,
    setRange: (start, end) => setView({ start, end }),
  };
}
