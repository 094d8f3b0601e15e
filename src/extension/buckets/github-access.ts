// The token for a GitHub server: from the environment, or from VS Code's sign-in.
import * as vscode from 'vscode';
import { accessFromEnvironment, originOf } from '../../github/access';
import { GITHUB_ORIGIN } from '../../github/repository-address';
import { proxySettings } from '../settings';
import type { ServerAccess } from './worker/api';

/** Undefined for a server that is neither github.com nor one that the user has named. */
export async function accessTo(origin: string, signIn: 'ask' | 'silent'): Promise<ServerAccess | undefined> {
  const fromEnvironment = accessFromEnvironment(origin, process.env);
  const provider =
    origin === GITHUB_ORIGIN ? 'github' : origin === enterpriseOrigin() ? 'github-enterprise' : undefined;
  if (fromEnvironment?.token || !provider)
    return fromEnvironment && { ...fromEnvironment, ...proxySettings() };
  const options = signIn === 'ask' ? { createIfNone: true } : { silent: true };
  // Public issues can be read without a sign-in, so a refusal is no failure.
  const session = await Promise.resolve(vscode.authentication.getSession(provider, ['repo'], options)).catch(
    () => undefined,
  );
  return { origin, token: session?.accessToken, ...proxySettings() };
}

function enterpriseOrigin(): string | undefined {
  const setting = vscode.workspace.getConfiguration('github-enterprise');
  return originOf(
    vscode.workspace.isTrusted ? setting.get<string>('uri') : setting.inspect<string>('uri')?.globalValue,
  );
}
