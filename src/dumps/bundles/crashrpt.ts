// `crashrpt.xml`, which describes a CrashRpt report and lists its files.
import type { XmlElement } from '@rgrove/parse-xml';
import { FormatError } from '../../io/errors';
import { nameOfWindowsCode } from '../../model/codes/windows-names';
import type { Crash, CrashReason } from '../../model/crash';
import { baseName } from '../../model/paths';
import { addDetails } from '../details';
import { childrenOf, parseRootElement } from './xml';

export const CRASHRPT_FORMAT = 'CrashRpt report';

/** By `ExceptionType`. Zero is a Windows exception, which its own code names. */
const EXCEPTION_TYPES = [
  undefined,
  'std::terminate called',
  'std::unexpected called',
  'Pure virtual function called',
  'Out of Memory',
  'Buffer overrun detected',
  'Invalid parameter',
  ...['SIGABRT', 'SIGFPE', 'SIGILL', 'SIGINT', 'SIGSEGV', 'SIGTERM'],
];

export class CrashRptReport {
  private readonly root: XmlElement;

  /** Throws a FormatError. */
  constructor(bytes: Uint8Array) {
    this.root = parseRootElement(bytes);
    if (this.root.name !== 'CrashRpt') throw new FormatError('it is not a CrashRpt description');
  }

  /** What the program said about each file, by lower-case name. */
  get fileDescriptions(): Map<string, string | undefined> {
    const items = this.itemsOf('FileList', 'FileItem');
    return new Map(items.map(({ name = '', description }) => [name.toLowerCase(), description || undefined]));
  }

  /** `crash` is the report's minidump, or blank if the user sent none. */
  addTo(crash: Crash): void {
    crash.format = CRASHRPT_FORMAT;
    crash.product = this.text('AppName') ?? crash.product;
    crash.version = this.text('AppVersion') ?? crash.version;
    crash.time ??= Date.parse(this.text('SystemTimeUTC') ?? '') || undefined;
    crash.system.os ??= 'Windows NT';
    crash.system.osVersion ??= this.text('OperatingSystem');
    crash.reason = this.reason(crash.reason);
    if (crash.threads.length === 0) this.addFaultingFrame(crash);

    const laterSections = crash.details.splice(0);
    addDetails(crash, 'Report', {
      Description: this.text('ProblemDescription'),
      'E-mail': this.text('UserEmail'),
      'Report id': this.text('CrashGUID'),
      Program: this.text('ImageName'),
      'Operating system': this.text('OperatingSystem'),
      Locale: this.text('GeoLocation'),
      'Memory in use (KB)': this.text('MemoryUsageKbytes'),
      'Open handles': this.text('OpenHandleCount'),
      'GUI resources': this.text('GUIResourceCount'),
      'Floating-point subcode': this.text('FPESubcode'),
    });
    const windows = this.itemsOf('Windows', 'Window', childrenOf(this.root, 'ScreenshotInfo')[0]);
    addDetails(
      crash,
      'Windows in the screenshot',
      windows.map(({ title, width, height, left, top }) => ({
        name: title || '(no title)',
        value: `${width} × ${height} at ${left}, ${top}`,
      })),
    );
    crash.details = [...crash.details, ...laterSections];

    for (const { name, value = '' } of this.itemsOf('CustomProps', 'Prop')) {
      if (name) crash.annotations.push({ name, value });
    }
    for (const { name, error } of this.itemsOf('FileList', 'FileItem')) {
      if (error) crash.warnings.push(`CrashRpt could not collect ${name}: ${error.trim()}`);
    }
  }

  private reason(ofDump: CrashReason | undefined): CrashReason | undefined {
    const type = EXCEPTION_TYPES[Number(this.text('ExceptionType'))];
    if (type) {
      // For these CrashRpt makes up an exception with code zero, which looks like a requested dump.
      const [expression, inFunction, file] = ['Expression', 'Function', 'File'].map((part) =>
        this.text(`InvParam${part}`),
      );
      const parts = [
        expression,
        inFunction && `in ${inFunction}`,
        file && `at ${file}:${this.text('InvParamLine')}`,
      ];
      return { type, assertion: parts.filter(Boolean).join(' ') || undefined };
    }
    const code = Number(this.text('ExceptionCode')) >>> 0;
    return ofDump ?? (code === 0 ? undefined : { type: nameOfWindowsCode(code), code });
  }

  private addFaultingFrame(crash: Crash): void {
    const [address, base] = ['ExceptionAddress', 'ExceptionModuleBase'].map((name) => {
      const text = this.text(name) ?? '';
      return /^0x[0-9a-f]{1,16}$/i.test(text) ? BigInt(text) : undefined;
    });
    const path = this.text('ExceptionModule');
    if (!address || !base || !path || address < base) return;
    const module = baseName(path);
    const moduleIndex =
      crash.modules.push({ path, name: module, base, version: this.text('ExceptionModuleVersion') }) - 1;
    crash.threads = [
      {
        frames: [{ trust: 'prewalked', address, module, moduleIndex, moduleOffset: Number(address - base) }],
        endedEarly: 'Without its minidump, the report tells only where the crash happened.',
      },
    ];
    crash.crashingThread = 0;
  }

  private text(name: string): string | undefined {
    return childrenOf(this.root, name)[0]?.text.trim() || undefined;
  }

  private itemsOf(list: string, item: string, parent = this.root): Partial<Record<string, string>>[] {
    return childrenOf(childrenOf(parent, list)[0], item).map(({ attributes }) => attributes);
  }
}
