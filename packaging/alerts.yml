# Alerting rules for Prometheus. They expect the replica to be scraped as the job "fnf".
# monitoring.md in the manual says what to do about each alert.
groups:
  - name: fnf
    rules:
      - alert: FnfDown
        expr: up{job="fnf"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The replica does not answer.
      # FnfDown misses a replica that keeps restarting but answers now and then. A replica that dies
      # soon after each start may never be scraped twice, so this rule counts changes of "up" as
      # well as changes of the start time.
      - alert: FnfCrashLooping
        expr: changes(process_start_time_seconds{job="fnf"}[15m]) > 2 or changes(up{job="fnf"}[15m]) > 5
        labels: {severity: critical}
        annotations:
          summary: The replica has restarted three times or more in 15 minutes.
      - alert: FnfNoQuorum
        expr: sum without (peer) (fnf_peer_heard) < fnf_quorum
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The replica hears too few others to commit anything.
      - alert: FnfUnhealthy
        expr: fnf_healthy == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: The replica has not been able to do its part for ten minutes.
      - alert: FnfPeerSilent
        expr: fnf_peer_heard == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A peer is silent, so fewer further faults can be borne.
      - alert: FnfLeaderBenched
        expr: fnf_lane_benched == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: A leader has been benched for ten minutes.
      - alert: FnfPeerMisbehaves
        expr: fnf_events_total{kind=~"peer_suspected|donor_lied|results_differ"} > 0
        labels: {severity: critical}
        annotations:
          summary: A peer has lied, or has other results.
      - alert: FnfRequestsOverdue
        expr: increase(fnf_epoch_calls_total{cause=~"overdue|no_progress"}[10m]) > 5
        labels: {severity: warning}
        annotations:
          summary: Late requests keep ending epochs.
      - alert: FnfSlowDisk
        expr: rate(fnf_journal_sync_seconds_sum[5m]) / rate(fnf_journal_sync_seconds_count[5m]) > 0.25
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Syncs of the journal take over 250 ms on average.
      - alert: FnfRevokedKeyIsBack
        expr: fnf_revived_client_keys > 0
        labels: {severity: critical}
        annotations:
          summary: A restored backup has authorized a revoked client key again.
