import './drift-notes.css';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { CommitView, DriftView } from '../../src/extension/drift/drift-view';
import type { SourceLocation } from '../../src/sources/source-location';
import { Icon } from '../shared/icon';
import { host, whenAnswered } from './host';
import { Link } from './link';

/** Under a frame's excerpt: what became of its line since the build, and who touched it last. */
export function DriftNotes({ source, drift }: { source: SourceLocation; drift: DriftView }): VNode {
  const { note, basis, isWarning, actions, hasHistory } = drift;
  return (
    <>
      {(note ?? actions[0]) && (
        <div class={isWarning ? 'drift-note warning' : 'drift-note'}>
          <Icon
            name={
              isWarning
                ? 'warning'
                : note
                  ? 'history'
                  : actions[0]?.action === 'download'
                    ? 'cloud-download'
                    : 'tag'
            }
          />
          <span>
            {note && <span title={basis}>{note}</span>}
            {actions.map(({ action, label }) => (
              <Link key={action} onClick={() => host.call('actOnDrift', source, action)}>
                {label}
              </Link>
            ))}
          </span>
        </div>
      )}
      {hasHistory && <LastCommit source={source} drift={drift} />}
    </>
  );
}

function LastCommit({ source, drift }: { source: SourceLocation; drift: DriftView }): VNode {
  const [answer, setAnswer] = useState<{ commit?: CommitView }>();
  useEffect(() => whenAnswered(host.call('lastCommit', source), (commit) => setAnswer({ commit })), [drift]);
  const commit = answer?.commit;
  // The row is there from the start, so that the stack below does not jump.
  return (
    <div class="drift-note last-commit" title="The last commit that touched this line">
      <Icon name="git-commit" />
      {commit ? (
        <>
          <Link title="Show the commit" onClick={() => host.call('showCommit', source)}>
            {commit.id}
          </Link>
          <span class="ellipsis">
            {commit.author}, {commit.age}: {commit.subject}
          </span>
        </>
      ) : (
        <span>{answer ? 'No commit has this line.' : 'Finding the last commit…'}</span>
      )}
    </div>
  );
}
