// A page's line to the extension host, whose side is `Page`.
import { useCallback, useState } from 'preact/hooks';
import { Caller, type Served } from '../../src/extension/protocol';

const vscode = acquireVsCodeApi<Record<string, unknown>>();

/** Call it once per page. */
export function connectToHost<Api, Event = never>(): Caller<Api, Event> {
  const host = new Caller<Api, Event>((request) => vscode.postMessage(request));
  window.addEventListener('message', ({ data, origin }: MessageEvent<Served<Event>>) => {
    if (origin === window.origin) host.receive(data);
  });
  return host;
}

export function savedValue<Value>(key: string): Value | undefined {
  return vscode.getState()?.[key] as Value | undefined;
}

/** Keeps a JSON value for when the page is loaded again, as after a reload of the window. */
export function saveValue(key: string, value: unknown): void {
  vscode.setState({ ...vscode.getState(), [key]: value });
}

/** Like `useState`, with `saveValue`. The key of one use must not change. */
export function useSavedState<Value>(key: string, initial: Value): [Value, (value: Value) => void] {
  const [value, setValue] = useState(() => savedValue<Value>(key) ?? initial);
  const save = useCallback(
    (next: Value) => {
      saveValue(key, next);
      setValue(next);
    },
    [key],
  );
  return [value, save];
}
