# promtool test rules infra/prometheus/rules.test.yml
rule_files: [rules.yml]

tests:
  - name: a missed scrape is borne, and an outage is not
    interval: 1m
    input_series:
      - series: 'up{job="alidade"}'
        values: 1 0 1 1 0x10
      - series: 'up{job="alidade-processes",instance="a"}'
        values: 1 0 1 1 0x10
      - series: 'alidade_queue_served{service="orbit"}'
        values: 1 0 1 1 0x10
      - series: 'alidade_queue_served{service="pointing"}'
        values: 1x14
    alert_rule_test:
      - { eval_time: 3m, alertname: AlidadeDown }
      - eval_time: 7m
        alertname: AlidadeDown
        exp_alerts:
          - exp_labels: { severity: critical, job: alidade }
            exp_annotations: { summary: 'Alidade does not answer' }
      - { eval_time: 7m, alertname: AlidadeProcessDown }
      - eval_time: 10m
        alertname: AlidadeProcessDown
        exp_alerts:
          - exp_labels: { severity: warning, job: alidade-processes, instance: a }
            exp_annotations: { summary: 'a does not answer' }
      - { eval_time: 3m, alertname: AlidadeQueueNotServed }
      - eval_time: 7m
        alertname: AlidadeQueueNotServed
        exp_alerts:
          - exp_labels: { severity: critical, service: orbit }
            exp_annotations: { summary: 'Redis is away, or the orbit service has no worker' }

  - name: a system that is not scraped at all is down
    interval: 1m
    input_series:
      - series: 'up{job="other"}'
        values: 1x5
    alert_rule_test:
      - eval_time: 3m
        alertname: AlidadeDown
        exp_alerts:
          - exp_labels: { severity: critical, job: alidade }
            exp_annotations: { summary: 'Alidade does not answer' }

  - name: a job may not wait for long, but a part may
    interval: 1m
    input_series:
      - series: 'alidade_queue_age_seconds{service="orbit",unit="job"}'
        values: 0+60x20
      - series: 'alidade_queue_age_seconds{service="manoeuvre",unit="part"}'
        values: 3600+60x20
    alert_rule_test:
      - { eval_time: 12m, alertname: AlidadeQueueSlow }
      - eval_time: 20m
        alertname: AlidadeQueueSlow
        exp_alerts:
          - exp_labels: { severity: warning, service: orbit, unit: job }
            exp_annotations: { summary: 'A job of the orbit service has waited 20m 0s' }

  - name: failures count if they are several, and a large share
    interval: 1m
    input_series:
      - series: 'alidade_jobs_ended_total{service="orbit",state="failed"}'
        values: 0+1x30
      - series: 'alidade_jobs_ended_total{service="orbit",state="succeeded"}'
        values: 0+2x30
      - series: 'alidade_jobs_ended_total{service="pointing",state="failed"}'
        values: 0+1x30
      - series: 'alidade_jobs_ended_total{service="pointing",state="succeeded"}'
        values: 0+9x30
      - series: 'alidade_jobs_ended_total{service="manoeuvre",state="failed"}'
        values: 0x10 1x20
    alert_rule_test:
      - eval_time: 30m
        alertname: AlidadeJobsFailing
        exp_alerts:
          - exp_labels: { severity: warning, service: orbit }
            exp_annotations: { summary: "Over a quarter of the orbit service's jobs fail" }

  - name: a server's errors count, but not refusals or health checks
    interval: 1m
    input_series:
      - series: 'alidade_http_requests_total{route="/v1/jobs",status="200"}'
        values: 0+100x30
      - series: 'alidade_http_requests_total{route="/v1/jobs",status="400"}'
        values: 0+50x30
      - series: 'alidade_http_requests_total{route="/health/ready",status="503"}'
        values: 0+50x30
      - series: 'alidade_http_requests_total{route="/v1/jobs",status="503"}'
        values: 0+1x15 25+10x14
    alert_rule_test:
      - { eval_time: 15m, alertname: AlidadeServerErrors }
      - eval_time: 30m
        alertname: AlidadeServerErrors
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "Over 2% of the requests end in a server's error" }

  - name: a download may take long, but reading a job may not
    interval: 1m
    input_series:
      - series: 'alidade_http_request_duration_seconds_bucket{method="GET",route="/v1/jobs/:id",le="0.5"}'
        values: 0+100x15 1550+50x14
      - series: 'alidade_http_request_duration_seconds_bucket{method="GET",route="/v1/jobs/:id",le="2.5"}'
        values: 0+100x30
      - series: 'alidade_http_request_duration_seconds_bucket{method="GET",route="/v1/jobs/:id",le="+Inf"}'
        values: 0+100x30
      - series: 'alidade_http_request_duration_seconds_bucket{method="GET",route="/v1/orbits/:id/ephemeris",le="0.5"}'
        values: 0x30
      - series: 'alidade_http_request_duration_seconds_bucket{method="GET",route="/v1/orbits/:id/ephemeris",le="2.5"}'
        values: 0+100x30
      - series: 'alidade_http_request_duration_seconds_bucket{method="GET",route="/v1/orbits/:id/ephemeris",le="+Inf"}'
        values: 0+100x30
    alert_rule_test:
      - { eval_time: 15m, alertname: AlidadeRequestsSlow }
      - eval_time: 30m
        alertname: AlidadeRequestsSlow
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: 'Reading jobs or the fleet takes over half a second' }

  - name: an orbit ages and runs out, and its tracking has stopped
    interval: 1m
    input_series:
      - series: 'alidade_current_orbit_age_seconds{spacecraft="a"}'
        values: 0+86400x40
      - series: 'alidade_current_orbit_remaining_seconds{spacecraft="a"}'
        values: 604800-86400x40
      - series: 'alidade_upload_age_seconds{spacecraft="a",kind="tracking"}'
        values: 0+86400x40
      - series: 'alidade_upload_age_seconds{spacecraft="a",kind="orbit"}'
        values: 0+86400x40
    alert_rule_test:
      - { eval_time: 3m, alertname: AlidadeOrbitOld }
      - eval_time: 4m
        alertname: AlidadeOrbitOld
        exp_alerts:
          - exp_labels: { severity: warning, spacecraft: a }
            exp_annotations: { summary: 'The current orbit of a is 4d 0h 0m 0s old' }
      - { eval_time: 6m, alertname: AlidadeOrbitEnding }
      - eval_time: 7m
        alertname: AlidadeOrbitEnding
        exp_alerts:
          - exp_labels: { severity: critical, spacecraft: a }
            exp_annotations: { summary: 'The current orbit of a ends within a day, or has ended' }
      - { eval_time: 2m, alertname: AlidadeIngestStopped }
      - eval_time: 3m
        alertname: AlidadeIngestStopped
        exp_alerts:
          - exp_labels: { severity: warning, spacecraft: a, kind: tracking }
            exp_annotations: { summary: 'No tracking of a has come for two days' }
      - { eval_time: 31m, alertname: AlidadeIngestStopped }

  - name: an alert is passed on until it is acknowledged
    interval: 1m
    input_series:
      - series: 'alidade_alerts{spacecraft="a",kind="burn-overdue",severity="critical",state="open"}'
        values: 1 1 stale
      - series: 'alidade_alerts{spacecraft="a",kind="burn-overdue",severity="critical",state="acknowledged"}'
        values: _ _ 1 1
    alert_rule_test:
      - eval_time: 1m
        alertname: AlidadeAlertOpen
        exp_alerts:
          - exp_labels: { severity: critical, spacecraft: a, kind: burn-overdue, state: open }
            exp_annotations: { summary: 'a has an open alert: burn-overdue' }
      - { eval_time: 3m, alertname: AlidadeAlertOpen }
