import { Fragment, type VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Inspection, RegisterView } from '../../src/extension/crash/views';
import { Icon } from '../shared/icon';
import { Button } from '../shared/toolkit';
import { Disassembly } from './disassembly';
import { Disclosure } from './disclosure';
import { host, whenAnswered } from './host';
import { Link } from './link';
import { useNavigation } from './navigation';
import { SymbolReport } from './symbol-report';
import type { Rows } from './use-rows';
import { Variables } from './variables';

/** All about the selected row. What was shown before stays until the answer comes, so that nothing flickers. */
export function Inspector({ rows: { query, selected, selectedRow } }: { rows: Rows }): VNode {
  const { overview } = useNavigation();
  const [inspection, setInspection] = useState<Inspection>();
  useEffect(() => {
    if (selected === undefined) return setInspection(undefined);
    const onFailure = (message?: string): void =>
      setInspection((old) => (message ? { title: 'This row cannot be shown', doubt: message } : old));
    return whenAnswered(host.call('inspect', query, selected), setInspection, onFailure);
  }, [query, selected, selectedRow?.key, overview]);
  return (
    <section
      class="inspector"
      aria-label={`About the selected row of ${query.list}`}
      tabIndex={inspection ? 0 : -1}
    >
      {inspection && <Content {...inspection} />}
    </section>
  );
}

function Content({
  title,
  doubt,
  source,
  facts = [],
  text,
  symbols,
  registers = [],
  threads,
  attachment,
  frameKey,
}: Inspection): VNode {
  const { showThread } = useNavigation();
  return (
    <>
      <h2 class="code">{title}</h2>
      {doubt && (
        <p class="doubt">
          <Icon name="warning" />
          {doubt}
        </p>
      )}
      <dl>
        {source && (
          <>
            <dt>Source</dt>
            <dd>
              <Link onClick={() => host.call('openSource', source, false)}>
                {[source.shown, source.line].filter(Boolean).join(':')}
              </Link>
            </dd>
          </>
        )}
        {facts.map(({ name, value }) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
      </dl>
      {attachment && <AttachmentView name={title} {...attachment} />}
      {text && <pre class="code">{text}</pre>}
      {threads && (
        <ul>
          {threads.map((thread) => (
            <li key={thread.index}>
              <Link title="Show its stack and registers" onClick={() => showThread(thread)}>
                {thread.label}
              </Link>
            </li>
          ))}
        </ul>
      )}
      {frameKey && <Variables frameKey={frameKey} />}
      {registers.length > 0 && <Registers registers={registers} />}
      {symbols && <SymbolReport status={symbols} />}
      {frameKey && <Disassembly frameKey={frameKey} />}
    </>
  );
}

function Registers({ registers }: { registers: RegisterView[] }): VNode {
  const { show } = useNavigation();
  return (
    <Disclosure name="register-list" title="Registers">
      <ul class="registers code" aria-label="Registers">
        {registers.map(({ name, value, pointsTo, target }) => (
          <li key={name}>
            <span class="register">{name}</span>
            {target ? (
              <Link title="Show in memory" onClick={() => show('memory', target)}>
                {value}
              </Link>
            ) : (
              <span>{value}</span>
            )}
            <span class="muted ellipsis" title={pointsTo}>
              {pointsTo}
            </span>
          </li>
        ))}
      </ul>
    </Disclosure>
  );
}

function AttachmentView({ name, index, image }: { name: string; index: number; image?: Uint8Array }): VNode {
  const url = useMemo(() => image && URL.createObjectURL(new Blob([new Uint8Array(image)])), [image]);
  useEffect(() => () => url && URL.revokeObjectURL(url), [url]);
  return (
    <>
      <div class="buttons">
        <Button secondary onClick={() => void host.call('openAttachment', index)}>
          Open
        </Button>
        <Button secondary onClick={() => void host.call('saveAttachment', index)}>
          Save As…
        </Button>
      </div>
      {url && <img src={url} alt={name} />}
    </>
  );
}
