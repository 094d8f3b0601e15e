import type { VNode } from 'preact';
import type { Progress } from '../../src/extension/crash/views';
import { Icon } from '../shared/icon';
import { IconButton, ProgressRing } from '../shared/toolkit';
import { host } from './host';
import { useNavigation } from './navigation';

export function Header({ progress, allThreads }: { progress?: Progress; allThreads: boolean }): VNode {
  const { overview } = useNavigation();
  const { headline, crashed, owner, recorded, facts, time, firstLine } = overview;
  const what = allThreads ? 'All Threads ' : '';
  return (
    <header class="summary">
      <div class="headline">
        <Icon name={crashed ? 'error' : 'info'} />
        <h1 title={headline}>{headline}</h1>
        <div class="actions">
          <CrashPager />
          <IconButton
            icon="copy"
            label={`Copy ${what}as Text`}
            onClick={() => void host.call('copyReport', 'text', allThreads)}
          />
          <IconButton
            icon="markdown"
            label={`Copy ${what}as Markdown`}
            onClick={() => void host.call('copyReport', 'markdown', allThreads)}
          />
          {firstLine !== undefined && (
            <IconButton icon="go-to-file" label="Open as Text" onClick={() => void host.call('openAsText')} />
          )}
        </div>
      </div>
      {owner && <p class="owner">{owner}</p>}
      {recorded && <p class="recorded code">{recorded}</p>}
      <ul class="facts">
        {[...facts.slice(0, -1), ...timeFact(time), ...facts.slice(-1)].map(({ icon, name, value }) => (
          <li key={icon} title={`${name}: ${value}`}>
            <Icon name={icon} />
            <span class="unseen">{name}: </span>
            <span class="ellipsis">{value}</span>
          </li>
        ))}
      </ul>
      {progress && (
        <div class="progress" role="status">
          <ProgressRing />
          <span class="ellipsis">{progress.text}</span>
          {progress.downloading && (
            <button class="link" onClick={() => void host.call('cancelDownloads')}>
              Cancel
            </button>
          )}
        </div>
      )}
    </header>
  );
}

function CrashPager(): VNode | null {
  const { tabs, crashIndex } = useNavigation().overview;
  const count = tabs.find(({ name }) => name === 'crashes')?.count;
  if (count === undefined) return null;
  const go = (index: number) => () => void host.call('selectCrash', (index + count) % count);
  return (
    <>
      <IconButton icon="chevron-left" label="Previous Crash" onClick={go(crashIndex - 1)} />
      <span class="muted pager">{`${crashIndex + 1} of ${count}`}</span>
      <IconButton icon="chevron-right" label="Next Crash" onClick={go(crashIndex + 1)} />
    </>
  );
}

function timeFact(time: number | undefined): { icon: string; name: string; value: string }[] {
  const date = new Date(time ?? NaN);
  if (Number.isNaN(date.getTime())) return [];
  const value = date.toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'long' });
  return [{ icon: 'calendar', name: 'Time', value }];
}
