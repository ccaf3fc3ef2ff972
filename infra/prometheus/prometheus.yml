# A sample for a Prometheus that is on docker-compose.yml's network. For `alidade up`, give its address in both jobs.
global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files: [rules.yml]

scrape_configs:
  # The whole system, once.
  - job_name: alidade
    metrics_path: /v1/metrics
    authorization: { credentials_file: alidade-token } # a reader's token
    static_configs:
      - targets: ['proxy:8080']

  # Each process. The names give every replica of a service.
  - job_name: alidade-processes
    metrics_path: /v1/metrics/process
    authorization: { credentials_file: alidade-token }
    dns_sd_configs:
      - { names: [mission, orbit, manoeuvre, telemetry, pointing], type: A, port: 8080 }
