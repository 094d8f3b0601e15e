// The jobs of a worker, done by the same code as in the editor.
import { analyze } from '../../analysis/analyze';
import { readCrashes, type CrashFile } from '../../analysis/open-crash-file';
import { InputError } from '../../io/errors';
import { openFile, withFile } from '../../io/file-source';
import { systemOf } from '../../logs/facts/system';
import { tryTemplates } from '../../logs/templates/try-templates';
import type { Crash } from '../../model/crash';
import type { LogTemplate } from '../../model/team-config';
import type { SymbolProvider } from '../../symbols/symbol-provider';
import { withoutUserNames } from '../../triage/privacy';
import { Signer, stackOf, type CrashStack } from '../../triage/signature';
import { describeSymbols } from '../symbols/describe-symbols';
import type { Analysis, EngineSettings, Jobs } from './jobs';
import { StoredSymbols, symbolKeysOf, type SymbolFinder } from './stored-symbols';

const LONGEST_ERROR = 1000;
const LONGEST_NAME = 8192;
const MOST_LACKING = 100;

/** Whether the same job may well succeed later. */
export function isPassing(error: unknown): boolean {
  return error instanceof InputError && error.kind === 'unreadable' && error.reason.includes('disk is full');
}

export function createEngine(settings: EngineSettings, find: SymbolFinder): Jobs {
  const symbols = new StoredSymbols(settings, find);
  const signer = new Signer(settings.team);
  return {
    async analyze({ paths, os, symbolsRevision }) {
      symbols.prepare(symbolsRevision);
      const tellings: Analysis[] = [];
      let failure: unknown;
      for (const path of paths) {
        try {
          tellings.push(await analyzeFile(path, settings, symbols));
        } catch (error) {
          if (isPassing(error)) throw error;
          failure = error;
        }
      }
      // A core without symbols says less than the names that came in its report.
      const best = tellings.find(({ stack }) => signer.sign(stack).topFunction) ?? tellings[0];
      if (!best) throw failure;
      const { frames, error } = best.stack;
      return {
        ...best,
        // The stack outlives the files. Without usable frames the error makes the id, and must stay as it is.
        stack: {
          frames,
          error: signer.sign(best.stack).frames.length > 0 ? error && withoutUserNames(error) : error,
        },
        time: tellings.findLast(({ time }) => time)?.time,
        os: best.os ?? (os === null ? undefined : (systemOf(os).os ?? os)),
        lacking: tellings.flatMap(({ lacking }) => lacking).slice(0, MOST_LACKING),
      };
    },
    checkTemplates: ({ path }) => Promise.resolve(templateMismatch(path, settings.team.templates)),
    describeSymbols: ({ path }) => Promise.resolve(withFile(path, describeSymbols)),
  };
}

async function analyzeFile(
  path: string,
  settings: EngineSettings,
  provider: SymbolProvider,
): Promise<Analysis> {
  const { team: config, unpackedBytes } = settings;
  // Not `openCrashFile`, which would also look at the files around it.
  const source = openFile(path);
  let file: CrashFile | undefined;
  try {
    file = await readCrashes(source, { config, unpackedBytes });
    const [capture] = file.captures;
    if (!capture) throw new InputError(path, 'no-crash', 'it holds no crash');
    const crash = await analyze(capture, { symbols: provider, threads: 'crashing', skipDiagnosis: true });
    const lacking = crash.modules
      .filter(({ symbols }) => symbols && (symbols.state !== 'loaded' || symbols.notes.length > 0))
      .map((module) => ({ name: module.name.slice(0, 255), keys: symbolKeysOf(module, crash.system.os) }))
      .filter(({ keys }) => keys.length > 0);
    const { product, version, time, system } = crash;
    return {
      stack: lastingStack(crash),
      product,
      version,
      time,
      os: system.os,
      client: clientOf(crash),
      lacking,
    };
  } finally {
    file?.close();
    source.close();
  }
}

/** The stack outlives the report's files, so it is bounded and names no home folder. */
function lastingStack(crash: Crash): CrashStack {
  const { frames, error } = stackOf(crash);
  const path = (text?: string): string | undefined => text && withoutUserNames(text.slice(0, LONGEST_NAME));
  return {
    frames: frames.map((frame) => ({
      ...frame,
      function: frame.function?.slice(0, LONGEST_NAME),
      module: path(frame.module),
      file: path(frame.file),
    })),
    error: error?.slice(0, LONGEST_ERROR),
  };
}

function clientOf({ details }: Crash): string | undefined {
  return details.flatMap(({ fields }) => fields).find(({ name }) => name === 'Client id')?.value;
}

function templateMismatch(path: string, templates: LogTemplate[]): string | undefined {
  const [closest] = withFile(path, (file) => tryTemplates(file, templates));
  return closest?.matches.length === 0 ? closest.summary : undefined;
}
