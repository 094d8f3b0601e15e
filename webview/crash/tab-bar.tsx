import type { VNode } from 'preact';
import type { Overview, TabName } from '../../src/extension/crash/views';

interface TabBarProps {
  tabs: Overview['tabs'];
  current: TabName;
  onChoose: (tab: TabName) => void;
}

export function TabBar({ tabs, current, onChoose }: TabBarProps): VNode {
  const onKeyDown = (event: KeyboardEvent): void => {
    const at = tabs.findIndex(({ name }) => name === current);
    const moves: Partial<Record<string, number>> = {
      ArrowLeft: at - 1,
      ArrowRight: at + 1,
      Home: 0,
      End: -1,
    };
    const move = moves[event.key];
    const next = move === undefined ? undefined : tabs.at(move % tabs.length);
    if (!next) return;
    event.preventDefault();
    onChoose(next.name);
    document.getElementById(`tab-${next.name}`)?.focus();
  };
  return (
    <div class="tabs" role="tablist" aria-label="Parts of the crash" onKeyDown={onKeyDown}>
      {tabs.map(({ name, count }) => (
        <button
          key={name}
          id={`tab-${name}`}
          role="tab"
          aria-selected={name === current}
          aria-controls={name === current ? `panel-${name}` : undefined}
          tabIndex={name === current ? 0 : -1}
          onClick={() => onChoose(name)}
        >
          {name.charAt(0).toUpperCase() + name.slice(1)}
          {count !== undefined && <span class="count">{count.toLocaleString()}</span>}
        </button>
      ))}
    </div>
  );
}
