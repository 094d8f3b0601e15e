import { breakpadFormat } from '../breakpad/format';
import type { SymbolFormat } from '../symbol-format';

export const FORMATS: readonly SymbolFormat[] = [breakpadFormat];
