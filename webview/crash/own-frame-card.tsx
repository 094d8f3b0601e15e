import type { VNode } from 'preact';
import type { OwnFrame } from '../../src/extension/crash/views';
import { Icon } from '../shared/icon';
import { DriftNotes } from './drift-notes';
import { FunctionName } from './function-name';
import { host } from './host';
import { Link } from './link';
import { useNavigation } from './navigation';

const LONGEST_LINE = 400;

/** The first frame of the user's own code, with the lines around it. */
export function OwnFrameCard({ own }: { own: OwnFrame }): VNode | null {
  const { show } = useNavigation();
  const { key, name, source, found, path, excerpt, drift } = own;
  if (!source) return null;
  const open = (): void => {
    show('stack', key);
    void host.call('openSource', source, false);
  };
  const place = [path ?? source.shown.split(/[\\/]/).at(-1), drift?.line ?? source.line]
    .filter(Boolean)
    .join(':');
  return (
    <section class="own-frame" aria-label="The first frame of your code">
      <div class="title">
        <Icon name="debug-stackframe" />
        <FunctionName name={name} />
        <Link title={source.shown} onClick={open}>
          {place}
        </Link>
      </div>
      {excerpt ? (
        <div class="excerpt code" onClick={() => getSelection()?.isCollapsed !== false && open()}>
          {excerpt.lines.map((text, at) => (
            <div
              key={at}
              class={excerpt.firstLine + at === (drift?.excerptLine ?? source.line) ? 'line current' : 'line'}
            >
              <span class="number">{excerpt.firstLine + at}</span>
              <span class="ellipsis">{coloured(text.slice(0, LONGEST_LINE))}</span>
            </div>
          ))}
        </div>
      ) : found === 'tie' ? (
        <p class="muted">
          Several files in the workspace fit this path. <Link onClick={open}>Choose…</Link>
        </p>
      ) : (
        (found === 'missing' || source.line) && (
          <p class="muted">
            {found === 'missing'
              ? `${source.shown} is not in the workspace.`
              : `This version of the file has no line ${source.line}.`}{' '}
            <Link onClick={() => host.call('locateSource', source)}>Locate…</Link>
          </p>
        )
      )}
      {drift && <DriftNotes source={source} drift={drift} />}
    </section>
  );
}

/** Holds the card's place, so that the stack does not move under the pointer when the source arrives. */
export function OwnFramePlaceholder(): VNode {
  return (
    <section class="own-frame pending" aria-hidden="true">
      <div class="title muted">
        <Icon name="debug-stackframe" />
        Looking for the source…
      </div>
      <div class="excerpt" />
    </section>
  );
}

const TOKEN =
  /(\/\/.*|\/\*.*?(?:\*\/|$)|(?<!\S)# .*)|("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\b(\d[\w.]*)|\b([a-z]+)\b/g;
const KEYWORDS = new Set(
  'async await auto bool break case catch char class const continue def delete do double else enum except false float fn for func function if impl import in inline int let long match mut namespace new nil null nullptr private pub public raise return self static struct switch template this throw true try typename unsafe unsigned var void volatile while yield'.split(
    ' ',
  ),
);

/** A page cannot use the editor's grammars. These few token kinds look alike in most languages. */
function coloured(line: string): (string | VNode)[] {
  const parts: (string | VNode)[] = [];
  let end = 0;
  for (const match of line.matchAll(TOKEN)) {
    const [text, comment, string, number] = match;
    const kind = comment
      ? 'comment'
      : string
        ? 'string'
        : number
          ? 'literal'
          : KEYWORDS.has(text) && 'keyword';
    if (!kind) continue;
    parts.push(line.slice(end, match.index), <span class={kind}>{text}</span>);
    end = match.index + text.length;
  }
  return [...parts, line.slice(end)];
}
