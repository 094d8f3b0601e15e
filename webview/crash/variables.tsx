import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { VariablePage, VariableView } from '../../src/extension/crash/views';
import { Icon } from '../shared/icon';
import { Disclosure } from './disclosure';
import { host, whenAnswered } from './host';
import { Link } from './link';
import { useNavigation } from './navigation';

/** `path` leads from a frame's variables to a member, index by index. */
interface Place {
  frameKey: string;
  path: number[];
}

/** A frame's arguments and locals. Members are read only once they are opened. */
export function Variables({ frameKey }: { frameKey: string }): VNode | null {
  const answer = usePage({ frameKey, path: [] }, 0);
  if (!answer || (answer.page.count === 0 && !answer.page.note)) return null;
  return (
    <Disclosure name="variables" title="Variables">
      <ul key={answer.place.frameKey}>
        <Page {...answer} start={0} />
      </ul>
    </Disclosure>
  );
}

/** The answer comes with the place that it is for, since the one before stays until the next has come. */
function usePage(place: Place, start: number): { place: Place; page: VariablePage } | undefined {
  const { overview } = useNavigation();
  const [answer, setAnswer] = useState<{ place: Place; page: VariablePage }>();
  useEffect(
    () =>
      whenAnswered(
        host.call('variables', place.frameKey, place.path, start),
        (page) => setAnswer({ place, page }),
        (note) => note && setAnswer({ place, page: { count: 0, variables: [], note } }),
      ),
    [place.frameKey, place.path.join(), start, overview],
  );
  return answer;
}

function LaterPage({ place, start }: { place: Place; start: number }): VNode | null {
  const answer = usePage(place, start);
  return answer ? <Page {...answer} start={start} /> : null;
}

function Page({ place, page, start }: { place: Place; page: VariablePage; start: number }): VNode {
  const [showsMore, setShowsMore] = useState(false);
  const end = start + page.variables.length;
  return (
    <>
      {page.note && <li class="muted">{page.note}</li>}
      {page.variables.map((variable, at) => (
        <Variable key={at} variable={variable} place={{ ...place, path: [...place.path, start + at] }} />
      ))}
      {showsMore && <LaterPage place={place} start={end} />}
      {!showsMore && end < page.count && (
        <li>
          <Link onClick={() => setShowsMore(true)}>
            Show more ({(page.count - end).toLocaleString()} left)
          </Link>
        </li>
      )}
    </>
  );
}

function Variable({ variable, place }: { variable: VariableView; place: Place }): VNode {
  const { name, type, text, hasMembers } = variable;
  const [isOpen, setOpen] = useState(false);
  const content = (
    <>
      <Icon name={hasMembers ? (isOpen ? 'chevron-down' : 'chevron-right') : 'blank'} />
      <span class="variable-name">{name}</span>
      {/* Angle brackets mark what is no value, such as <optimized out>. */}
      <span class={/^<.*>$/.test(text) ? 'ellipsis muted' : 'ellipsis'}>{text}</span>
      <span class="type ellipsis muted">{type}</span>
    </>
  );
  const props = { class: 'variable code', title: `${type} ${name} = ${text}` };
  return (
    <li>
      {hasMembers ? (
        <button {...props} aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          {content}
        </button>
      ) : (
        <div {...props}>{content}</div>
      )}
      {isOpen && (
        <ul>
          <LaterPage place={place} start={0} />
        </ul>
      )}
    </li>
  );
}
