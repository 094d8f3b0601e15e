import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { SymbolStatus } from '../../src/extension/crash/views';
import { useSavedState } from '../shared/host';
import { Icon } from '../shared/icon';
import { IconButton } from '../shared/toolkit';
import { host } from './host';
import { Link } from './link';
import { useNavigation } from './navigation';
import { LocateSymbols, UseAnyway, UseServer } from './symbol-report';

const WARNINGS_AT_FIRST = 2;

interface NoticeProps {
  kind: 'warning' | 'info';
  onDismiss?: () => void;
  children: ComponentChildren;
}

export function Notice({ kind, onDismiss, children }: NoticeProps): VNode {
  return (
    <div class={`notice ${kind}`}>
      <Icon name={kind} label={kind === 'warning' ? 'Warning' : undefined} />
      <p>{children}</p>
      {onDismiss && <IconButton icon="close" label="Dismiss" onClick={onDismiss} />}
    </div>
  );
}

/** What could not be read or trusted. These show above every tab. */
export function Warnings({ stale }: { stale?: boolean }): VNode {
  const { warnings, guessed } = useNavigation().overview;
  const [showsAll, setShowsAll] = useState(false);
  const shown = showsAll ? warnings : warnings.slice(0, WARNINGS_AT_FIRST);
  return (
    <div class="notices">
      {stale && (
        <Notice kind="info">
          The file has changed since it was opened. <Link onClick={() => host.call('reload')}>Reload</Link>
        </Notice>
      )}
      {guessed && !warnings.some(({ text }) => /\bguess/.test(text)) && (
        <Notice kind="info">
          No known format matched this text, so what you see is a guess.{' '}
          <Link onClick={() => host.call('openAsText')}>Compare with the text</Link>
        </Notice>
      )}
      {shown.map(({ text, forcedModule }, index) => (
        <Notice key={text} kind="warning">
          {text}{' '}
          {forcedModule !== undefined && (
            <Link onClick={() => host.call('forceSymbols', forcedModule)}>Stop using them</Link>
          )}
          {index === shown.length - 1 && warnings.length > WARNINGS_AT_FIRST && (
            <Link onClick={() => setShowsAll(!showsAll)}>
              {showsAll ? 'Show fewer' : `Show ${warnings.length - WARNINGS_AT_FIRST} more`}
            </Link>
          )}
        </Notice>
      ))}
    </div>
  );
}

/** Why the main stack lacks names, and what would bring them. */
export function SymbolNotices(): VNode {
  const { overview, restricted, show } = useNavigation();
  const [dismissed, setDismissed] = useSavedState<string[]>('dismissed', []);
  const { lacking, unwindless, serverOffers } = overview;
  const first = lacking.find(({ refused }) => refused.length > 0) ?? lacking[0];
  return (
    <div class="notices">
      {first && !dismissed.includes('lacking') && (
        <Notice
          kind={first.refused.length > 0 ? 'warning' : 'info'}
          onDismiss={() => setDismissed([...dismissed, 'lacking'])}
        >
          {lackSentence(first, lacking)}{' '}
          <span class="links">
            <LocateSymbols status={first} />
            <UseAnyway status={first} refused={first.refused[0]} />
            <Link onClick={() => show('modules', `module:${first.moduleIndex}`)}>Details</Link>
          </span>
        </Notice>
      )}
      {first && restricted && !dismissed.includes('lacking') && (
        <Notice kind="info">
          In Restricted Mode, symbol paths in the workspace’s settings are not used.{' '}
          <Link onClick={() => host.call('manageTrust')}>Manage trust</Link>
        </Notice>
      )}
      {!first && unwindless && !dismissed.includes('unwindless') && (
        <Notice kind="info" onDismiss={() => setDismissed([...dismissed, 'unwindless'])}>
          {unwindless.notes.join(' ')}{' '}
          <span class="links">
            <LocateSymbols status={unwindless} />
          </span>
        </Notice>
      )}
      {serverOffers
        .filter(({ server }) => !dismissed.includes(server.url))
        .map(({ server, modules }) => (
          <Notice key={server.url} kind="info" onDismiss={() => setDismissed([...dismissed, server.url])}>
            {server.name} publishes symbols for {listed(modules)}. <UseServer server={server} />
          </Notice>
        ))}
    </div>
  );
}

function lackSentence({ module, state, refused: [refused] }: SymbolStatus, all: SymbolStatus[]): string {
  const lacks = state === 'partial' ? 'No source lines' : 'No symbols';
  if (refused) return `${lacks} for ${module}: ${refused.shown} ${refused.reason}.`;
  const wanted = all.flatMap((status) => status.wanted ?? []);
  const need = wanted.length > 0 ? listed(wanted) : 'the debug files';
  return `${lacks} were found for ${listed(all.map((status) => status.module))}. Lines and variables need ${need} of this build.`;
}

function listed(names: string[]): string {
  const shown = names.length > 3 ? [...names.slice(0, 2), `${names.length - 2} more modules`] : names;
  return new Intl.ListFormat('en-GB').format(shown);
}
