// What a name alone tells. It decides what is read first or not at all, never what matches.

const words = (list: string): Set<string> => new Set(list.trim().split(/\s+/));

/** Sources, media, archives and the compiler's intermediate files: the bulk of any large tree. */
const OTHER_ENDINGS = words(`
  c cc cpp cxx h hh hpp hxx inc inl ipp m mm s asm rs go swift java kt cs fs py pyc pyi rb php pl lua sh bat
  cmd ps1 js mjs cjs jsx ts mts cts tsx map vue css scss less html htm xml xaml json jsonl yaml yml toml ini
  md mdx rst csv tsv sql proto idl mojom cmake gn gni gyp mk ninja bzl gradle props targets sln vcxproj
  csproj filters plist strings po mo patch diff lock snap glsl hlsl shader meta uasset umap prefab
  png jpg jpeg gif bmp ico icns svg webp tga dds psd pdf ttf otf woff woff2 wav mp3 ogg mp4 webm fbx
  zip jar gz tgz xz bz2 zst 7z tar deb rpm class dmp mdmp
  o obj a lib rlib rmeta d pch gch pcm ilk exp idb tlog rsp gcno gcda dwo dwp stamp timestamp
`);

const SYMBOL_ENDINGS = words('sym pdb debug dbg exe dll so dylib node');
const PRIVATE_FOLDERS = words('.git .hg .svn .jj __pycache__');
const OUTPUT_FOLDER =
  /sym|build|debug|release|pdb|^(?:bin|out|lib|target|dist|x64|contents|resources|dwarf)$/i;

function endingOf(name: string): string {
  const dot = name.lastIndexOf('.');
  return dot < 0 ? '' : name.slice(dot + 1).toLowerCase();
}

export function mayHoldSymbols(name: string): boolean {
  return !OTHER_ENDINGS.has(endingOf(name));
}

export function isNamedLikeSymbols(name: string): boolean {
  return SYMBOL_ENDINGS.has(endingOf(name));
}

/** Split DWARF and compressed symbol files show no module's id in their heads, so they are found by name. */
export function isFoundByName(name: string): boolean {
  return /\.(?:dw[op]|(?:sym|debug|pdb)\.(?:gz|zst))$/.test(name);
}

export function isPrivateFolder(name: string): boolean {
  return PRIVATE_FOLDERS.has(name);
}

export function isNamedLikeOutput(folderName: string): boolean {
  return OUTPUT_FOLDER.test(folderName);
}
