// What a page is given, and what it gives back.
import type { Catalogue } from '@alidade/api';
import { ProblemError } from '@alidade/api/client';
import type { AlidadeClient } from '@alidade/api/client';
import type { Child } from './dom.ts';

export interface Context {
  /** What it reads is given up when the page is left. */
  readonly api: AlidadeClient;
  /** The id or the spacecraft in the page's address. */
  readonly id: string;
  readonly query: Readonly<Record<string, string | undefined>>;
  readonly signal: AbortSignal;
  /** None of these three does anything once the page has been left. */
  readonly go: (href: string) => void;
  readonly reload: () => void;
  /** Keeps a choice in the address, without loading the page again. */
  readonly remember: (query: Query) => void;
}

export interface View {
  readonly title: string;
  readonly subtitle?: Child;
  /** Its tabs are shown, with this one marked. */
  readonly within?: readonly [spacecraft: string, tab: string];
  readonly actions?: Child;
  readonly body: Child;
}

export type Page = (context: Context) => View | Promise<View>;
export type Query = Readonly<Record<string, string | undefined>>;

export function href(parts: readonly string[], query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => (value ? [[name, value]] : []));
  const search = new URLSearchParams(given).toString();
  return `#/${parts.map(encodeURIComponent).join('/')}${search && `?${search}`}`;
}

export async function loadCatalogue(): Promise<Catalogue> {
  const response = await fetch('catalogue.json');
  if (!response.ok) throw new Error(`the forms could not be loaded: the answer was ${response.status}`);
  return (await response.json()) as Catalogue;
}

export async function spacecraftNames({ api }: Context): Promise<string[]> {
  const names = [];
  for await (const { name } of api.list('/v1/spacecraft', { limit: 1000 })) names.push(name);
  return names;
}

export const ifNotFound =
  <T>(instead: T) =>
  (error: unknown): T => {
    if (error instanceof ProblemError && error.code === 'not-found') return instead;
    throw error;
  };
