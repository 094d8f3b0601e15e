import type { ByteSource } from '../../io/byte-source';
import type { Crash } from '../../model/crash';
import type { LogFormat } from '../scan/log-format';
import { readProcessedCrash } from '../services/processed-crash';
import { readSentryEvent } from '../services/sentry-event';
import { appleCrash } from './apple-crash';
import { readAppleIps } from './apple-ips';
import { readApport } from './apport';
import { breakpad, breakpadPipes } from './breakpad';
import { chromium } from './chromium';
import { coredumpctl } from './coredumpctl';
import { dotnet } from './dotnet';
import { faulthandler } from './faulthandler';
import { gameMaker } from './gamemaker';
import { gdb } from './gdb';
import { darwinBacktrace, glibc } from './glibc';
import { go, goRace } from './go';
import { godotCrash, godotError } from './godot';
import { hsErr } from './hs-err';
import { ipython } from './ipython';
import { java } from './java';
import { kernel } from './kernel';
import { lldb } from './lldb';
import { node } from './node';
import { boost, bracketed, dbgHelp, hashed, msvcStacktrace, visualStudio, wine } from './plain-stacks';
import { python } from './python';
import { rust } from './rust';
import { sanitizer, undefinedBehavior } from './sanitizer';
import { fatalSignal, tombstone } from './tombstone';
import { monoNative, unityPosix, unityWindows } from './unity';
import { readUnrealContext } from './unreal-context';
import { unrealLog } from './unreal-log';
import { valgrind } from './valgrind';
import { windbg } from './windbg';
import { windowsEvent } from './windows-event';

/** Formats that are a whole file, told by its first characters. */
export const DOCUMENT_FORMATS: ((
  source: ByteSource,
  head: string,
  doubts: Set<string>,
) => Crash | undefined)[] = [
  readAppleIps,
  readUnrealContext,
  readApport,
  readSentryEvent,
  readProcessedCrash,
];

/** Formats that may stand anywhere in a log. Of two that could start at the same place, the stricter comes first. */
export const LOG_FORMATS: LogFormat[] = [
  sanitizer,
  undefinedBehavior,
  hsErr,
  appleCrash,
  tombstone,
  fatalSignal,
  coredumpctl,
  kernel,
  chromium,
  godotCrash,
  godotError,
  gameMaker,
  unityWindows,
  unityPosix,
  monoNative,
  windbg,
  windowsEvent,
  breakpad,
  breakpadPipes,
  lldb,
  gdb,
  faulthandler,
  ipython,
  python,
  go,
  goRace,
  valgrind,
  rust,
  java,
  node,
  dotnet,
  unrealLog,
  boost,
  msvcStacktrace,
  bracketed,
  glibc,
  hashed,
  wine,
  darwinBacktrace,
  dbgHelp,
  visualStudio,
];
