import type { SourceLocation } from '../../sources/source-location';
import { showError } from '../commands';
import type { CrashEditor } from '../crash/crash-editor';
import type { Handlers } from '../protocol';
import type { Subject } from './drift-finder';
import { commitView, lineToday, type DriftPageApi } from './drift-view';
import type { FrameOpener } from './source-drift';

export function driftHandlers(editor: CrashEditor): Handlers<DriftPageApi> {
  const { sources } = editor.services;
  const { drift } = sources;
  const about = async (location: SourceLocation): Promise<[Subject, FrameOpener]> => {
    const options = editor.openOptions(location);
    const [match] = await sources.find([location]);
    const path = match?.kind === 'found' ? match.path : undefined;
    return [{ location, path, build: await options.build }, sources.opener(location, options)];
  };
  return {
    async lineToday(source) {
      const [subject] = await about(source);
      if (subject.path === undefined) return null;
      const found = await drift.finder.find(subject);
      return lineToday(found.drift, found.view, source);
    },
    async lastCommit(source) {
      const [subject] = await about(source);
      const commit = await drift.finder.lastCommit(await drift.finder.find(subject));
      return commit && commitView(commit);
    },
    showCommit: (source) =>
      about(source)
        .then((both) => drift.showCommit(...both))
        .catch(showError),
    actOnDrift: (source, action) =>
      about(source)
        .then(([subject, opener]) => drift.act(subject, action, opener))
        .catch(showError),
  };
}
