# Each alert fires for the instance "bad", and not for "good".
rule_files: [../../packaging/alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{instance="bad",job="fnf"}', values: 0x20}
      - {series: 'up{instance="good",job="fnf"}', values: 1x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: FnfDown
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical, job: fnf}
            exp_annotations:
              summary: The replica does not answer.
  # "bad" is up at every scrape, and "worse" dies before it is scraped. "good" was upgraded once.
  - interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{instance="bad",job="fnf"}', values: 0+60x20}
      - {series: 'up{instance="bad",job="fnf"}', values: 1x20}
      - {series: 'up{instance="worse",job="fnf"}', values: 1x8 0 1 0 1 0 1 0 1}
      - {series: 'process_start_time_seconds{instance="good",job="fnf"}', values: 0x9 _ 600x10}
      - {series: 'up{instance="good",job="fnf"}', values: 1x9 0 1x10}
      - {series: 'process_start_time_seconds{instance="other",job="node"}', values: 0+60x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: FnfCrashLooping
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical, job: fnf}
            exp_annotations:
              summary: The replica has restarted three times or more in 15 minutes.
          - exp_labels: {instance: worse, severity: critical, job: fnf}
            exp_annotations:
              summary: The replica has restarted three times or more in 15 minutes.
  - interval: 1m
    input_series:
      - {series: 'fnf_quorum{instance="bad"}', values: 3x20}
      - {series: 'fnf_quorum{instance="good"}', values: 3x20}
      - {series: 'fnf_peer_heard{instance="bad",peer="0"}', values: 1x20}
      - {series: 'fnf_peer_heard{instance="bad",peer="1"}', values: 1x20}
      - {series: 'fnf_peer_heard{instance="bad",peer="2"}', values: 0x20}
      - {series: 'fnf_peer_heard{instance="good",peer="0"}', values: 1x20}
      - {series: 'fnf_peer_heard{instance="good",peer="1"}', values: 1x20}
      - {series: 'fnf_peer_heard{instance="good",peer="2"}', values: 1x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: FnfNoQuorum
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical}
            exp_annotations:
              summary: The replica hears too few others to commit anything.
  - interval: 1m
    input_series:
      - {series: 'fnf_healthy{instance="bad"}', values: 0x20}
      - {series: 'fnf_healthy{instance="good"}', values: 1x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: FnfUnhealthy
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical}
            exp_annotations:
              summary: The replica has not been able to do its part for ten minutes.
  - interval: 1m
    input_series:
      - {series: 'fnf_peer_heard{instance="bad",peer="2"}', values: 0x20}
      - {series: 'fnf_peer_heard{instance="good",peer="2"}', values: 1x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: FnfPeerSilent
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning, peer: "2"}
            exp_annotations:
              summary: A peer is silent, so fewer further faults can be borne.
  - interval: 1m
    input_series:
      - {series: 'fnf_lane_benched{instance="bad",leader="1"}', values: 1x20}
      - {series: 'fnf_lane_benched{instance="good",leader="1"}', values: 0x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: FnfLeaderBenched
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning, leader: "1"}
            exp_annotations:
              summary: A leader has been benched for ten minutes.
  - interval: 1m
    input_series:
      - {series: 'fnf_events_total{instance="bad",kind="peer_suspected"}', values: 0x5 1x15}
      - {series: 'fnf_events_total{instance="good",kind="peer_suspected"}', values: 0x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: FnfPeerMisbehaves
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical, kind: peer_suspected}
            exp_annotations:
              summary: A peer has lied, or has other results.
  - interval: 1m
    input_series:
      - {series: 'fnf_epoch_calls_total{instance="bad",cause="overdue"}', values: 0+1x20}
      - {series: 'fnf_epoch_calls_total{instance="good",cause="overdue"}', values: 0x10 1x10}
    alert_rule_test:
      - eval_time: 15m
        alertname: FnfRequestsOverdue
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning, cause: overdue}
            exp_annotations:
              summary: Late requests keep ending epochs.
  - interval: 1m
    input_series:
      - {series: 'fnf_journal_sync_seconds_sum{instance="bad"}', values: 0+30x20}
      - {series: 'fnf_journal_sync_seconds_sum{instance="good"}', values: 0+1x20}
      - {series: 'fnf_journal_sync_seconds_count{instance="bad"}', values: 0+100x20}
      - {series: 'fnf_journal_sync_seconds_count{instance="good"}', values: 0+100x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: FnfSlowDisk
        exp_alerts:
          - exp_labels: {instance: bad, severity: warning}
            exp_annotations:
              summary: Syncs of the journal take over 250 ms on average.
  - interval: 1m
    input_series:
      - {series: 'fnf_revived_client_keys{instance="bad"}', values: 0x5 1x15}
      - {series: 'fnf_revived_client_keys{instance="good"}', values: 0x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: FnfRevokedKeyIsBack
        exp_alerts:
          - exp_labels: {instance: bad, severity: critical}
            exp_annotations:
              summary: A restored backup has authorized a revoked client key again.
