# The limits are a start: set those of the orbit and the uploads by your missions' routine.
groups:
  - name: alidade-system
    rules:
      - alert: AlidadeDown
        # This scrape fails when the mission service or Postgres is away.
        expr: up{job="alidade"} == 0 or absent(up{job="alidade"})
        for: 2m
        labels: { severity: critical }
        annotations: { summary: Alidade does not answer }

      - alert: AlidadeProcessDown
        expr: up{job="alidade-processes"} == 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: '{{ $labels.instance }} does not answer' }

      - alert: AlidadeQueueNotServed
        expr: alidade_queue_served == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: 'Redis is away, or the {{ $labels.service }} service has no worker' }

      - alert: AlidadeQueueSlow
        # A large study's parts may wait for long, and hold up no job.
        expr: alidade_queue_age_seconds{unit="job"} > 600
        for: 5m
        labels: { severity: warning }
        annotations:
          { summary: 'A job of the {{ $labels.service }} service has waited {{ $value | humanizeDuration }}' }

      - alert: AlidadeJobsFailing
        expr: |
          sum by (service) (increase(alidade_jobs_ended_total{state="failed"}[30m])) >= 3
          and sum by (service) (increase(alidade_jobs_ended_total{state="failed"}[30m]))
            > 0.25 * sum by (service) (increase(alidade_jobs_ended_total[30m]))
        labels: { severity: warning }
        annotations: { summary: "Over a quarter of the {{ $labels.service }} service's jobs fail" }

      - alert: AlidadeServerErrors
        expr: |
          sum(rate(alidade_http_requests_total{route=~"/v1/.*", status=~"5.."}[5m]))
            > 0.02 * sum(rate(alidade_http_requests_total{route=~"/v1/.*"}[5m]))
        for: 5m
        labels: { severity: critical }
        annotations: { summary: Over 2% of the requests end in a server's error }

      - alert: AlidadeRequestsSlow
        expr: |
          histogram_quantile(0.95, sum by (le) (
            rate(alidade_http_request_duration_seconds_bucket{method="GET", route=~"/v1/(jobs.*|fleet)"}[5m]))) > 0.5
        for: 10m
        labels: { severity: warning }
        annotations: { summary: Reading jobs or the fleet takes over half a second }

  - name: alidade-spacecraft
    rules:
      - alert: AlidadeOrbitOld
        expr: alidade_current_orbit_age_seconds > 3 * 86400
        labels: { severity: warning }
        annotations: { summary: 'The current orbit of {{ $labels.spacecraft }} is {{ $value | humanizeDuration }} old' }

      - alert: AlidadeOrbitEnding
        expr: alidade_current_orbit_remaining_seconds < 86400
        labels: { severity: critical }
        annotations: { summary: 'The current orbit of {{ $labels.spacecraft }} ends within a day, or has ended' }

      - alert: AlidadeIngestStopped
        # After 30 days, the source is taken to have gone for good.
        expr: alidade_upload_age_seconds{kind=~"tracking|telemetry|samples"} > 2 * 86400 < 30 * 86400
        labels: { severity: warning }
        annotations: { summary: 'No {{ $labels.kind }} of {{ $labels.spacecraft }} has come for two days' }

      - alert: AlidadeAlertOpen
        # It keeps the severity of Alidade's own alert, and ends when somebody acknowledges that.
        expr: alidade_alerts{state="open"} > 0
        annotations: { summary: '{{ $labels.spacecraft }} has an open alert: {{ $labels.kind }}' }
