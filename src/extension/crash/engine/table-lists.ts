// The tabs that are tables: modules, attachments and the crashes of one file.
import { headline } from '../../../analysis/headline';
import { decodeText, detectEncoding } from '../../../io/text';
import type { Attachment } from '../../../model/crash';
import { DebugId } from '../../../model/debug-id';
import type { Module, SymbolReport } from '../../../model/module';
import { baseName } from '../../../model/paths';
import type { Inspection } from '../views';
import { addressLabel, factsOf, joined, longText, sizeLabel, timeLabel } from './labels';
import { tableEntry, type Entry, type ListState } from './row-list';
import type { Scene } from './scene';
import { symbolLabel, symbolStatus } from './symbol-status';

const STATE_ICONS: Record<SymbolReport['state'], string> = {
  loaded: 'pass',
  partial: 'info',
  missing: 'circle-slash',
  corrupt: 'error',
};
const IMAGE = /\.(?:png|jpe?g|gif|bmp|webp)$/i;
const MEDIA = /\.(?:og[gv]|webm|mp4|avi|mov|wav|mp3)$/i;
const LARGEST_PREVIEW = 32 * 1024 * 1024;
const TEXT_PREVIEW_BYTES = 256 * 1024;

export function moduleEntries(scene: Scene, state: ListState): Entry[] {
  const { modules, unloadedModules } = scene.crash;
  const entryOf = (module: Module, key: string, label: string, moduleIndex?: number): Entry[] => {
    const { name, version, symbols, debugId, codeId } = module;
    const id = debugId && !DebugId.isNil(debugId) ? debugId : undefined;
    const base = addressLabel(scene.crash, module.base);
    const inspect = (): Inspection => ({
      title: longText(name),
      facts: factsOf({
        Path: module.path === name ? undefined : module.path,
        Version: version,
        Base: base,
        Size: module.size ? sizeLabel(module.size) : undefined,
        'Debug file': module.debugFile === module.path ? undefined : module.debugFile,
        'Debug id': id && DebugId.toHyphenated(id),
        'Code id': codeId,
        Symbols: symbols
          ? undefined
          : moduleIndex === undefined
            ? 'The module had been unloaded.'
            : 'Not sought, since no stack has a frame in this module.',
      }),
      symbols: symbolStatus(scene, moduleIndex),
    });
    const icon = symbols ? (symbols.forced ? 'warning' : STATE_ICONS[symbols.state]) : 'blank';
    const cells = [
      name,
      version,
      symbols ? symbolLabel(symbols) : label,
      id ? DebugId.toBreakpad(id) : codeId,
      base,
    ];
    return tableEntry(
      state,
      { key, icon, cells, inspect },
      module.path,
      codeId,
      id && DebugId.toHyphenated(id),
    );
  };
  // The modules that stacks go through are the ones that people look for.
  const ordered = [...modules.entries()].sort(([, a], [, b]) => Number(!a.symbols) - Number(!b.symbols));
  return [
    ...ordered.flatMap(([index, module]) => entryOf(module, `module:${index}`, '', index)),
    ...unloadedModules.flatMap((module, index) => entryOf(module, `unloaded:${index}`, 'Unloaded')),
  ];
}

export function attachmentEntries(scene: Scene, state: ListState): Entry[] {
  return scene.crash.attachments.flatMap((attachment, index) =>
    tableEntry(state, {
      key: `attachment:${index}`,
      icon: IMAGE.test(attachment.name) || MEDIA.test(attachment.name) ? 'file-media' : 'file',
      cells: [attachment.name, attachment.description, sizeLabel(attachment.size)],
      inspect: () => inspectAttachment(scene, attachment, index),
    }),
  );
}

export function crashEntries(
  { captures, diagnoses, capture: shown, crash: analyzed }: Scene,
  state: ListState,
): Entry[] {
  return captures.flatMap((capture, index) => {
    const { firstLine, entry, uploadState } = capture;
    const crash = capture === shown ? analyzed : { ...capture.crash, diagnosis: diagnoses.get(capture) };
    return tableEntry(state, {
      key: `crash:${index}`,
      icon: capture === shown ? 'arrow-right' : 'blank',
      cells: [
        headline(crash),
        crash.diagnosis?.owner?.description.replace(/^In |\.$/g, ''),
        timeLabel(crash.time),
        joined([entry && baseName(entry), firstLine !== undefined && `line ${firstLine}`], ', '),
        uploadState,
      ],
    });
  });
}

async function inspectAttachment(
  { capture }: Scene,
  { name, size, description }: Attachment,
  index: number,
): Promise<Inspection> {
  const about = {
    title: longText(name),
    facts: factsOf({ Description: description, Size: sizeLabel(size) }),
  };
  if (!capture.readAttachment) return about;
  const bytes =
    size <= LARGEST_PREVIEW && !MEDIA.test(name) ? await capture.readAttachment(index) : undefined;
  if (bytes && IMAGE.test(name)) return { ...about, attachment: { index, image: new Uint8Array(bytes) } };
  const isText = bytes && (detectEncoding(bytes) !== 'utf-8' || !bytes.subarray(0, 4096).includes(0));
  const text = isText ? longText(decodeText(bytes.subarray(0, TEXT_PREVIEW_BYTES))) : undefined;
  return { ...about, text, attachment: { index } };
}
