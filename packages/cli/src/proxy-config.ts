import { routes } from '@alidade/api';
import type { Route, ServiceName } from '@alidade/api';

/** For each service but the mission's, which takes the rest, the patterns of its paths. */
function locations(): [string, ServiceName][] {
  const all: Route[] = Object.values(routes);
  const patterns = all
    .filter(({ service }) => service !== 'mission')
    .map(({ url, service }) => [`^${url.replace('*', '.*').replace(/:\w+/g, '[^/]+')}$`, service] as const);
  return [...new Map(patterns)].sort();
}

/** nginx's configuration for the services of docker-compose.yml, made from the table of routes. */
export function proxyConfig(): string {
  const pass = (service: ServiceName): string => `{ set $upstream ${service}:8080; proxy_pass http://$upstream; }`;
  const unavailable = {
    type: 'urn:alidade:problem:unavailable',
    title: 'A service is not reachable',
    status: 503,
    detail: 'the service for this route is not running',
  };
  return `# Made by \`npm run generate\` from the routes. Do not edit.
worker_processes auto;
pid /tmp/nginx.pid;
error_log stderr warn;

events {}

http {
  access_log off;
  server_tokens off;
  # Docker's own name server. An upstream in a variable is looked up again, so a service may come back at a new address.
  resolver 127.0.0.11 valid=5s;

  # The services set the limits, and stream both ways. A job's \`wait\` can hold an answer for an hour.
  client_max_body_size 0;
  proxy_http_version 1.1;
  proxy_request_buffering off;
  proxy_buffering off;
  proxy_read_timeout 3700s;
  client_body_timeout 3700s;
  send_timeout 3700s;
  proxy_set_header Host $http_host;

  server {
    listen 8080;

${locations()
  .map(([pattern, service]) => `    location ~ ${pattern} ${pass(service)}`)
  .join('\n')}
    location / ${pass('mission')}

    error_page 502 504 = @unavailable;
    location @unavailable {
      types {}
      default_type application/problem+json;
      add_header Retry-After 2 always;
      return 503 '${JSON.stringify(unavailable)}';
    }
  }
}
`;
}
