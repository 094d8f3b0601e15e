// What the user is asked when connecting. Each resolves with undefined where the user backs out.
import * as vscode from 'vscode';
import { hostOf, isLoopback, parseAddress, PUBLIC_SENTRY, PUBLIC_SOCORRO } from '../../feeds/remote/access';
import type { RemoteKind, Service } from '../../feeds/remote/access';
import type { RemoteSource } from '../../model/remote-source';

const WORDING: Record<RemoteKind, { title: string; usual?: string; address: string; token: string }> = {
  'team-server': {
    title: 'Connect to Team Server',
    address: 'The address that "crashscene serve" prints when it starts.',
    token: 'The server prints its first token once; whoever runs it can make more.',
  },
  sentry: {
    title: 'Connect to Sentry',
    usual: PUBLIC_SENTRY,
    address: 'The address of Sentry: https://us.sentry.io, https://de.sentry.io, or your own.',
    token: 'It needs the scopes event:read and project:read.',
  },
  socorro: {
    title: 'Connect to Socorro',
    usual: PUBLIC_SOCORRO,
    address: 'The address of Socorro.',
    token: 'Public data needs none. One raises the rate limit, and may give minidumps.',
  },
};

function ask(kind: RemoteKind, options: vscode.InputBoxOptions): Thenable<string | undefined> {
  return vscode.window.showInputBox({ title: WORDING[kind].title, ignoreFocusOut: true, ...options });
}

/** `earlier` fills in the answers of an attempt that failed. */
export async function askForSource(
  kind: RemoteKind,
  earlier?: RemoteSource,
): Promise<RemoteSource | undefined> {
  const address = await ask(kind, {
    prompt: WORDING[kind].address,
    placeHolder: 'Address, such as https://crashes.example.com',
    value: earlier?.url ?? WORDING[kind].usual,
    validateInput: judgeAddress,
  });
  const url = address === undefined ? undefined : parseAddress(address);
  if (url === undefined) return undefined;
  if (kind === 'team-server') return { kind, url };
  if (kind === 'socorro') {
    const product = await ask(kind, {
      prompt: 'Which product? Spell it as Socorro does.',
      placeHolder: 'Product, such as Firefox',
      value: earlier?.kind === kind ? earlier.product : undefined,
      validateInput: (text) => (text.trim() ? undefined : 'Give the name of a product.'),
    });
    return product === undefined ? undefined : { kind, url, product: product.trim() };
  }
  const slugs = await ask(kind, {
    prompt: "Which project? Both slugs are in the address of the project's page.",
    placeHolder: 'organization/project',
    value: earlier?.kind === kind ? `${earlier.organization}/${earlier.project}` : undefined,
    validateInput: (text) =>
      /^[\w-]+\/[\w-]+$/.test(text.trim()) ? undefined : 'Give both slugs, such as acme/desktop-app.',
  });
  const [organization, project] = slugs?.trim().split('/') ?? [];
  return organization && project ? { kind, url, organization, project } : undefined;
}

/** Empty where the user keeps the token that is known, or needs none. */
export async function askForToken(service: Service, isKnown: boolean): Promise<string | undefined> {
  const token = await ask(service.kind, {
    prompt: isKnown ? 'Leave it empty to keep the token that you have.' : WORDING[service.kind].token,
    placeHolder: `Token for ${hostOf(service)}`,
    password: true,
    validateInput(text) {
      if (text.trim() === '') return isKnown || service.kind === 'socorro' ? undefined : 'Paste a token.';
      return /^[!-~]+$/.test(text.trim()) ? undefined : 'A token has no spaces or accents. Copy it again.';
    },
  });
  return token?.trim();
}

function judgeAddress(text: string): string | vscode.InputBoxValidationMessage | undefined {
  const url = parseAddress(text);
  if (url === undefined) return 'Give an http or https address, without a password.';
  if (url.startsWith('https:') || isLoopback(url)) return undefined;
  return {
    message: 'Without https, the token and the crashes travel unencrypted. Press Enter to go on.',
    severity: vscode.InputBoxValidationSeverity.Warning,
  };
}
