// Clang only declares `std::string`, since the library has its code, and the library's debug information is
// seldom at hand. The layout is part of each library's ABI.
import type { DataType, Member } from '../variables';

const DECLARED =
  /^std::(__cxx11|__1|__ndk1)::basic_string<char, std::(?:__\w+::)?char_traits<char>, std::(?:__\w+::)?allocator<char> ?>$/;

export function libraryString(name: string, word: number): DataType | undefined {
  const library = DECLARED.exec(name)?.[1];
  if (!library) return undefined;
  const character: DataType = { kind: 'character', name: 'char', size: 1, signed: true };
  const pointer: DataType = { kind: 'pointer', name: 'char *', size: word, target: () => character };
  const count = (size: number): DataType => ({ kind: 'integer', name: 'size_t', size, signed: false });
  const size = library === '__cxx11' ? 2 * word + 16 : 3 * word;
  const record = (definedName: string, ...fields: [string, number, DataType][]): DataType => {
    const members = fields.map(([field, offset, type]): Member => ({
      name: field,
      offset,
      type: () => type,
    }));
    return { kind: 'record', name: definedName, definedName, size, members: () => members };
  };
  if (library === '__cxx11')
    return record(
      name,
      ['_M_dataplus', 0, record('', ['_M_p', 0, pointer])],
      ['_M_string_length', word, count(word)],
    );
  const buffer: DataType = {
    kind: 'array',
    name: 'char []',
    size: size - 1,
    count: size - 1,
    element: () => character,
  };
  const short = record('', ['__size_', 0, count(1)], ['__data_', 1, buffer]);
  const long = record('', ['__size_', word, count(word)], ['__data_', 2 * word, pointer]);
  return record(name, ['__rep_', 0, record('', ['__s', 0, short], ['__l', 0, long])]);
}
