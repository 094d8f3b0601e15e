// Tells legacy code pages apart by how much each one's reading of the same bytes looks like a language.

interface Language {
  codePages: string[];
  /** `latin` letters stand among ASCII ones, `alphabet` letters do not, `wide` characters take two bytes. */
  script: 'latin' | 'alphabet' | 'wide';
  /** Lower-case characters that make up much of any text. */
  frequent: RegExp;
  /** The rest of the script. */
  other?: RegExp;
  /** Added for each character after the third. Hangul has few codes, so a long run that fits them is seldom Chinese. */
  runBonus?: number;
}

const latin = (codePages: string[], ...alphabets: RegExp[]): Language[] =>
  alphabets.map((frequent) => ({ codePages, script: 'latin', frequent }));

const WESTERN = [/[äöüß]/, /[àâçèéêëîïôùûœ]/, /[áéíñóúü¿¡]/, /[àáâãçéêíóôõú]/, /[àèéìòù]/, /[åäöæøé]/];
const HAN = /[\u4e00-\u9fff]/;

const JAPANESE: Omit<Language, 'codePages'> = {
  script: 'wide',
  frequent: /[\u3041-\u30fc場所行例外参照設定発生失敗内部実無効見指値型名前日本語処理読込]/,
  other: HAN,
};

/** Earlier entries win ties. */
const LANGUAGES: Language[] = [
  ...latin(['windows-1252'], ...WESTERN, /[áðéíóúýþæö]/),
  ...latin(['windows-1250', 'cp852'], /[ąćęłńóśźż]/, /[áčďéěíňřšťúůýž]/, /[áéíóöőúüű]/, /[čćđšž]/),
  ...latin(['windows-1254'], /[çğıİöşü]/),
  ...latin(['cp850'], ...WESTERN),
  {
    codePages: ['windows-1251', 'cp866', 'koi8-r'],
    script: 'alphabet',
    frequent: /[оеаинтсрвлкі]/,
    other: /[а-яёїєґ]/,
  },
  { codePages: ['windows-1253'], script: 'alphabet', frequent: /[αοιετσνηρπκς]/, other: /[ά-ώ]/ },
  { codePages: ['windows-1255'], script: 'alphabet', frequent: /[יוהלארתמבש]/, other: /[א-ת]/ },
  { codePages: ['windows-1256'], script: 'alphabet', frequent: /[اليمونرتبةع]/, other: /[\u0621-\u064a]/ },
  { codePages: ['shift_jis'], ...JAPANESE },
  {
    codePages: ['gbk'],
    script: 'wide',
    frequent:
      /[的一是不了在有人这中大为上个到以要时用们生出就分对成会可主发动同能下过子面而方后多定行法所得进等部自理化现实加量本点从应开合因由其些然前外与关内数无未将引设置象例号位错误异常文件找失败读取写入空值参程序系统户名称类型存指操作试访问效务器连接请求]/,
    other: HAN,
  },
  {
    codePages: ['big5'],
    script: 'wide',
    frequent:
      /[的一是不了在有人這中大為上個到以要時用們生出就分對成會可主發動同能下過子面而方後多定行法所得進等部自理化現實加量本點從應開合因由其些然前外與關內數無未將並設置物例於位錯誤異常檔案件找失敗讀取寫入空值參考程式系統名稱類型存指作執體效]/,
    other: HAN,
  },
  {
    codePages: ['cp949'],
    script: 'wide',
    frequent:
      /[이다는의에을를가하고지한로기서사은도리자수시대스인어일나정해있없습니않았었되된할위치줄파개체참조설예외오류발생값찾실패음합용트드]/,
    other: /[\uac00-\ud7a3]/,
    runBonus: 0.2,
  },
  { codePages: ['euc-jp'], ...JAPANESE },
];

const PUNCTUATION = /[\u00a0«»–—‘’“”„…•™、。「」（），：；！？]/;
/** These stand beside numbers and Latin words, and seldom beside other letters. */
const SYMBOL = /[°©®£€§±µ·×]/;
const ASCII_LETTER = /[a-z]/i;
const isUpper = (character: string): boolean => character !== character.toLowerCase();
const isLower = (character: string): boolean => character !== character.toUpperCase();

/** A reading is sure if it has this lead over any other, in points and as a share of its own, and fits most letters. */
const SURE = { lead: 3, share: 0.1, pointsPerLetter: 0.5 };

/** The iconv-lite name of the code page whose reading of a sample is the most plausible. */
export function likeliestCodePage(read: (codePage: string) => string): { codePage: string; isSure: boolean } {
  const readings = LANGUAGES.flatMap((language) =>
    language.codePages.map((codePage) => {
      const text = read(codePage);
      return { codePage, text, score: plausibility(text, language) };
    }),
  ).sort((a, b) => b.score - a.score);
  const [best] = readings;
  if (!best || best.score <= 0) return { codePage: 'windows-1252', isSure: false };
  const lead = best.score - (readings.find(({ text }) => text !== best.text)?.score ?? 0);
  const letters = best.text.replace(/[ -~]/g, '').length;
  const isSure =
    lead >= Math.max(SURE.lead, SURE.share * best.score) && best.score >= SURE.pointsPerLetter * letters;
  return { codePage: best.codePage, isSure };
}

/** About one point for each byte that reads as the language would have it. */
function plausibility(text: string, language: Language): number {
  let score = 0;
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    if (text.charCodeAt(at) >= 0x80) {
      score += weigh(text.charAt(at - 1), text.charAt(at), text.charAt(at + 1), language);
      if (++count > 3) score += language.runBonus ?? 0;
    }
  }
  return score;
}

function weigh(before: string, character: string, after: string, language: Language): number {
  const { script, frequent, other } = language;
  if (character === '\ufffd') return -2;
  if (PUNCTUATION.test(character)) return character > '\u3000' ? 2 : 0.7;
  const alone = before < '\x80' && after < '\x80';
  if (SYMBOL.test(character)) return alone ? 0.7 : 0;
  const lower = character === 'İ' ? character : character.toLowerCase();
  const weight = frequent.test(lower) ? 1 : other?.test(lower) ? 0.4 : 0;
  if (weight === 0) return -1;
  const touchesAscii = ASCII_LETTER.test(before) || ASCII_LETTER.test(after);
  if (script === 'wide') return weight === 1 ? 2.6 : touchesAscii ? 0 : 1;
  if (isUpper(character) && isLower(before)) return -1;
  if (script === 'latin') return touchesAscii ? 1 : alone ? 0.9 : 0;
  if (touchesAscii) return -0.5;
  // KOI8-R is Windows-1251 with its cases swapped, and most text is in lower case.
  return weight * (alone || isUpper(character) ? 0.7 : 1.1);
}
