// The little of the REST API that the tables need.

export function connect(url, token) {
  async function send(method, path, body) {
    const response = await fetch(url + path, {
      method,
      body: typeof body === 'object' ? JSON.stringify(body) : body,
      headers: { authorization: `Bearer ${token}` },
    });
    const text = await response.text();
    const value = response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : text;
    if (!response.ok) throw new Error(`${method} ${path}: ${value.detail ?? text}`);
    return value;
  }

  const api = {
    get: (path) => send('GET', path),
    put: (path, body) => send('PUT', path, body),
    post: (path, body) => send('POST', path, body),
    /** A CSV download without quoted cells, as one object a row. */
    async table(path) {
      const [names, ...rows] = (await api.get(path))
        .trim()
        .split('\n')
        .map((line) => line.split(','));
      return rows.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
    },
    uploadOrbit: async (spacecraft, file) => (await api.post(`/v1/spacecraft/${spacecraft}/orbits`, file)).id,
    submit: async (type, spacecraft, input) => (await api.post('/v1/jobs', { type, spacecraft, input })).id,

    /** The job, once it has succeeded. */
    async ended(id) {
      for (;;) {
        const job = await api.get(`/v1/jobs/${id}?wait=30`);
        if (job.state === 'succeeded') return job;
        if (!['queued', 'running'].includes(job.state))
          throw new Error(`${job.type}: ${job.error?.detail ?? job.state}`);
      }
    },

    run: async (type, spacecraft, input) => (await api.ended(await api.submit(type, spacecraft, input))).result,
  };
  return api;
}

/** A Markdown table under a heading. */
export const table = (title, header, rows) =>
  [
    `## ${title}`,
    '',
    ...[header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`),
    '',
  ].join('\n');
