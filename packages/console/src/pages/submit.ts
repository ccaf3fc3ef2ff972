// The form of any job, made from its schema.
import type { Catalogue } from '@alidade/api';
import type { AlidadeClient, JobInput, JobType } from '@alidade/api/client';
import { ask, form } from '../actions.ts';
import { div, fill, h } from '../dom.ts';
import type { Child } from '../dom.ts';
import { shortTime } from '../format.ts';
import type { Schema, Suggestions } from '../forms/controls.ts';
import { schemaForm } from '../forms/schema-form.ts';
import { slot } from '../loading.ts';
import { href, loadCatalogue, spacecraftNames } from '../page.ts';
import type { Context, Page } from '../page.ts';
import { button, empty, labelled, select } from '../widgets.ts';

async function suggestionsFor(api: AlidadeClient, sc: string): Promise<Suggestions> {
  // A job can be submitted while the service that lists its suggestions is away.
  const none = (): { items: never[] } => ({ items: [] });
  const [status, orbits, plans, pointing] = await Promise.all([
    api.get('/v1/spacecraft/{sc}/status', { sc }),
    api.get('/v1/spacecraft/{sc}/orbits', { sc, limit: 20 }).catch(none),
    api.get('/v1/spacecraft/{sc}/plans', { sc, limit: 20 }).catch(none),
    api.get('/v1/spacecraft/{sc}/pointing', { sc, limit: 20 }).catch(none),
  ]);
  const offered = <Item extends { id: string; start: string; stop: string; withdrawn: boolean }>(
    items: readonly Item[],
    what: (item: Item) => string,
  ): { id: string; label: string }[] =>
    items
      .filter(({ withdrawn }) => !withdrawn)
      .map((item) => ({ id: item.id, label: `${what(item)}, ${shortTime(item.start)} to ${shortTime(item.stop)}` }));
  return {
    orbit: [
      ...(status.currentOrbit ? [{ id: 'current', label: 'the current orbit' }] : []),
      ...offered(orbits.items, ({ source }) => source),
    ],
    plan: offered(plans.items, ({ state }) => state),
    pointing: offered(pointing.items, ({ method }) => method),
  };
}

/** An example's ids are made up. The current orbit takes their place where there is one, and else they are to be chosen. */
function startingValue(
  { exampleId }: Catalogue,
  { input, example }: Catalogue['jobs'][number],
  hasCurrent: boolean,
): object {
  const { properties = {} } = input as Schema;
  return JSON.parse(JSON.stringify(example), (name, value: unknown) => {
    if (value !== exampleId) return value;
    return hasCurrent && properties[name]?.['x-product'] === 'orbit' ? 'current' : '';
  }) as object;
}

function jobForm(
  { api, go }: Context,
  sc: string,
  spec: Catalogue['jobs'][number],
  value: object,
  suggestions: Suggestions,
): Child {
  let fields = schemaForm(spec.input, value, suggestions);
  const holder = div('', fields.element);
  const send = async (): Promise<void> => {
    const job = await fields.send((input) => api.submit(spec.type as JobType, sc, input as JobInput<JobType>));
    go(href(['jobs', job.id]));
  };
  const editAsJson = (): void => {
    const text = h('textarea', { rows: 18, spellcheck: 'false' }, JSON.stringify(fields.read(), null, 2));
    const act = (): void => {
      const parsed: unknown = JSON.parse(text.value);
      if (typeof parsed !== 'object' || !parsed || Array.isArray(parsed))
        throw new Error('the input must be an object');
      fields = schemaForm(spec.input, parsed, suggestions);
      fill(holder, fields.element);
    };
    ask({ title: 'Edit as JSON', body: labelled('Input', text), verb: 'Put it into the form', act });
  };
  return [h('p', {}, `${spec.summary}.`), form(holder, 'Submit', send, button('Edit as JSON', editAsJson))];
}

export const submitPage: Page = async (context) => {
  const { api, query, remember } = context;
  const [names, catalogue] = await Promise.all([spacecraftNames(context), loadCatalogue()]);
  const title = 'Submit a job';
  if (names.length === 0) return { title, body: div('card', empty('There is no spacecraft yet.')) };
  const earlier = query.job ? await api.get('/v1/jobs/{id}', { id: query.job }) : undefined;
  const fields = slot();
  const draw = (given?: object, changes?: object): void =>
    fields.show(async () => {
      const [sc, spec] = [spacecraft.value, catalogue.jobs.find((each) => each.type === type.value)];
      if (!sc || !spec) return empty('Choose a spacecraft and a type of job.');
      const suggestions = await suggestionsFor(api, sc);
      const value = given ?? {
        ...startingValue(catalogue, spec, suggestions.orbit?.at(0)?.id === 'current'),
        ...changes,
      };
      return jobForm(context, sc, spec, value, suggestions);
    });
  const change = (): void => {
    remember({ spacecraft: spacecraft.value, type: type.value, job: undefined, with: undefined });
    draw();
  };
  const spacecraft = select(['', ...names], earlier?.spacecraft ?? query.spacecraft, change);
  const type = select(['', ...catalogue.jobs.map((each) => each.type).sort()], earlier?.type ?? query.type, change);
  draw(earlier?.input as object | undefined, JSON.parse(query.with ?? '{}') as object);
  return {
    title,
    subtitle: 'A field that is left empty takes its default. Times are UTC unless they have a zone.',
    body: div('card', div('row toolbar', labelled('Spacecraft', spacecraft), labelled('Type', type)), fields.element),
  };
};
