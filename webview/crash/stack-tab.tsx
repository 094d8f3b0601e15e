import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { OwnFrame } from '../../src/extension/crash/views';
import { Disclosure } from './disclosure';
import { host, useHostEvent, whenAnswered } from './host';
import { Link } from './link';
import { ListTab, type TabProps } from './list-tab';
import { useNavigation } from './navigation';
import { Notice, SymbolNotices } from './notices';
import { OwnFrameCard, OwnFramePlaceholder } from './own-frame-card';

export function StackTab({
  thread,
  ...props
}: TabProps & { thread?: { index: number; label: string } }): VNode {
  const { overview, showThread } = useNavigation();
  const own = useOwnFrame();
  if (thread) {
    return (
      <>
        <div class="notices">
          <Notice kind="info">
            This is the stack of {thread.label.replace('T', 't')}.{' '}
            <Link onClick={() => showThread()}>Back to the crash</Link>
          </Notice>
        </div>
        <ListTab list="stack" subject={String(thread.index)} {...props} />
      </>
    );
  }
  return (
    <>
      {overview.evidence.length > 0 && (
        <Disclosure
          name="evidence"
          title={overview.unproven ? 'Evidence, which does not prove it' : 'Evidence'}
        >
          <ul>
            {overview.evidence.map((sentence) => (
              <li key={sentence}>{sentence}</li>
            ))}
          </ul>
        </Disclosure>
      )}
      <SymbolNotices />
      {overview.description && (
        <blockquote class="message" tabIndex={0}>
          <span class="muted">The sender wrote: </span>
          {overview.description}
        </blockquote>
      )}
      {overview.message && (
        <pre class="message code" tabIndex={0}>
          {overview.message}
        </pre>
      )}
      {own?.source ? (
        <OwnFrameCard own={own} />
      ) : (
        overview.ownCandidates.some(({ source }) => source) && <OwnFramePlaceholder />
      )}
      <ListTab list="stack" defaultKey={own?.key} {...props} />
    </>
  );
}

function useOwnFrame(): OwnFrame | undefined {
  const { ownCandidates } = useNavigation().overview;
  const [own, setOwn] = useState<OwnFrame>();
  const [changes, setChanges] = useState(0);
  useHostEvent((event) => event.type === 'sourcesChanged' && setChanges((count) => count + 1), []);
  useLayoutEffect(
    () => whenAnswered(host.call('ownFrame'), setOwn),
    [JSON.stringify(ownCandidates), changes],
  );
  return own;
}
