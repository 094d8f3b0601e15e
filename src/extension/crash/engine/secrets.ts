// Keeps what looks like a credential off the screen, for whoever shares theirs. It errs towards masking.

const MASK = '••••••••';
const SECRET_NAME =
  /secret|token|passw|passphrase|credential|cookie|private|api_?key|access_?key|connection_?string|webhook|(?:^|[^a-z])(?:key|keys|pass|pat|auth|authorization|dsn|salt|sas|jwt|signature|session_?id)(?:$|[^a-z])|.[^a-z]pwd?$/i;
const HARMLESS_NAME = /^(?:SSH_AUTH_SOCK|XDG_\w+)$/;
const SECRET_VALUE = new RegExp(
  [
    /:\/\/[^\s/@:]{0,200}:[^\s/@]{1,400}@/,
    /-----BEGIN [A-Z ]{0,40}KEY/,
    /(?:^|[^\w-])(?:gh[pousr]_|github_pat_|glpat-|xox[a-z]-|sk[-_]|npm_|AKIA|ASIA|AIza|eyJ)[\w-]{16}/,
    /(?:[Pp]assword|[Pp]wd|[Tt]oken|[Ss]ecret|Key|sig)=[^\s;&]|Bearer \S/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

/** What to show in place of a variable's value, or undefined where it can be shown. */
export function maskVariable(name: string, value: string): string | undefined {
  const byName = SECRET_NAME.test(name) && !HARMLESS_NAME.test(name);
  return value !== '' && (byName || SECRET_VALUE.test(value) || looksRandom(value)) ? MASK : undefined;
}

/** The command line with the values of its secret-looking options masked, or undefined where it has none. */
export function maskCommandLine(commandLine: string): string | undefined {
  const words = commandLine.split(' ');
  const masked = words.map((word, at) => {
    const [, option, value] = /^([^=]{1,100})=(.*)$/s.exec(word) ?? [];
    if (option !== undefined) return maskVariable(option, value ?? '') ? `${option}=${MASK}` : word;
    const previous = words[at - 1] ?? '';
    const isValue = /^-[^=]*$/.test(previous) && !word.startsWith('-');
    return maskVariable(isValue ? previous : '', word) ?? word;
  });
  return masked.some((word, at) => word !== words[at]) ? masked.join(' ') : undefined;
}

function looksRandom(value: string): boolean {
  const mixes = [/[a-z]/, /[A-Z]/, /\d/].every((kind) => kind.test(value));
  return (
    mixes &&
    /^[A-Za-z0-9+][A-Za-z0-9+/_-]{31,}={0,2}$/.test(value) &&
    !/[/_-].*[/_-].*[/_-]/.test(value.slice(0, 40))
  );
}
