import type { StackFrame } from '../../model/bucket';
import { baseName, withSlashes } from '../../model/paths';
import { isSystemModule, isSystemSource } from '../../model/system-code';
import type { FrameRule } from '../../model/team-config';
import {
  builtInRole,
  isDispatcher,
  isInstalledPackage,
  isScript,
  type FrameNames,
  type Role,
} from './built-in-rules';
import { stableFunctionName } from './function-name';

/** What can be told of a frame without the rest of its stack. It is the same for each line of a function. */
export interface FrameFacts {
  found: StackFrame['found'];
  /** Empty for a frame without a name. */
  name: string;
  /** As a signature spells the frame. Empty where there is no name, file or module. */
  label: string;
  /** Without its version, and in lower case. */
  module: string;
  /** That of the bucket whose top frame it is, once that was needed. */
  id?: string;
  role?: Role;
  teamRule?: FrameRule;
  hasSource: boolean;
  /** It belongs to the system or to an installed package. */
  foreign: boolean;
  dispatcher: boolean;
  /** The first folders of an absolute source path, and whether the file is in an `include` folder. */
  sourceRoot?: string;
  included: boolean;
}

const ANONYMOUS = /^(?:operator\(\)|(?:\w+\.<anonymous>|<\w+>)|\{\w+\})$/;

export function factsOf(
  frame: StackFrame,
  teamRuleOf: (names: FrameNames) => FrameRule | undefined,
): FrameFacts {
  const raw = frame.function ?? '';
  const file = withSlashes(frame.file ?? '');
  const names = { raw, name: stableFunctionName(raw), module: baseName(frame.module ?? ''), file };
  const module = stableModuleName(names.module);
  const ownFile = isSystemSource(file) ? '' : file;
  return {
    found: frame.found,
    name: names.name,
    label: labelOf(names.name, file) || module,
    module,
    id: undefined,
    role: builtInRole(names),
    teamRule: teamRuleOf(names),
    hasSource: file !== '',
    foreign: isSystemModule(frame.module ?? '') || isInstalledPackage(file) || isSystemInclude(file),
    dispatcher: isDispatcher(names.name),
    sourceRoot:
      /^(?:[a-z]:)?\/[^/]+\/[^/]+(?=\/)/i.exec(ownFile)?.[0].toLowerCase() ?? (ownFile ? '' : undefined),
    included: ownFile.includes('/include/'),
  };
}

/** The headers of installed libraries, as opposed to the standard library's, which inlining lends to any caller. */
function isSystemInclude(file: string): boolean {
  return isSystemSource(file) && !/\/c\+\+\/|\/msvc\//i.test(file);
}

/** A closure, or a script's plain `run`, is told from others of that name by its file. */
function labelOf(name: string, file: string): string {
  const needsFile = name === '' || ANONYMOUS.test(name) || (isScript(file) && !/[.:#]/.test(name));
  if (!needsFile || file === '') return name;
  // Bundlers put a hash of the content in a file's name.
  const stableFile = baseName(file.split('?', 1).join('')).replace(
    /[.-](?=[a-z]{0,31}\d)[0-9a-f]{6,32}(?=\.)/,
    '',
  );
  return name === '' ? stableFile : `${name} (${stableFile})`;
}

/** `libfoo-2.0.so.0.1200.3` and `libfoo-2.1.so.0` are one module. */
function stableModuleName(name: string): string {
  return name
    .slice(0, 255)
    .toLowerCase()
    .replace(/\.so\.[\d.]*$/, '.so')
    .replace(/[-.]\d[\d.]{0,32}(?=\.(?:so|dylib)$)/, '');
}
