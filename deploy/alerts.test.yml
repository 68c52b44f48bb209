# In each case all is well for nine minutes, and then the fault begins.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'up{job="x2stream"}', values: 1x9 0x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamDown }
      - eval_time: 25m
        alertname: X2StreamDown
        exp_alerts:
          - exp_labels: { job: x2stream, severity: critical }
            exp_annotations:
              summary: "X2Stream does not answer"
              description: "Traffic of live sources is lost meanwhile. Read the journal of x2stream.service."

  - interval: 1m
    input_series:
      - { series: 'x2stream_start_time_seconds', values: 1x9 2+1x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamRestarting }
      - eval_time: 25m
        alertname: X2StreamRestarting
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "X2Stream keeps restarting"
              description: "The log's event 'failed' gives the cause."

  - interval: 1m
    input_series:
      - { series: 'x2stream_x2ap_messages_total', values: 0+100x9 900x20 }
      - { series: 'x2stream_x2ap_messages_total{instance="files"}', values: 0+100x9 900x20 }
      - { series: 'x2stream_source_up{instance="files",kind="watch"}', values: 1x30 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamNoMessages }
      - eval_time: 25m
        alertname: X2StreamNoMessages
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "No X2AP message arrives"
              description: "The probe is blind. The log's event 'diagnosis' says what it sees instead."

  - interval: 1m
    input_series:
      - { series: 'x2stream_source_up{source="eth1"}', values: 1x9 0x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamSourceDown }
      - eval_time: 25m
        alertname: X2StreamSourceDown
        exp_alerts:
          - exp_labels: { severity: warning, source: eth1 }
            exp_annotations:
              summary: "The source eth1 is down or silent"
              description: "Its links are missing from the tables. The log's event 'source' gives the cause."

  - interval: 1m
    input_series:
      - { series: 'x2stream_source_drops_total{source="eth1"}', values: 0x9 5+5x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamDroppingFrames }
      - eval_time: 25m
        alertname: X2StreamDroppingFrames
        exp_alerts:
          - exp_labels: { severity: warning, source: eth1 }
            exp_annotations:
              summary: "Frames are dropped on eth1"
              description: "Mirror less traffic, or give the probe more CPU."

  - interval: 1m
    input_series:
      - { series: 'x2stream_frame_fates_total{fate="late"}', values: 0x9 5+5x20 }
      - { series: 'x2stream_frame_fates_total{fate="x2ap"}', values: 0+100x30 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamLosingFrames }
      - eval_time: 25m
        alertname: X2StreamLosingFrames
        exp_alerts:
          - exp_labels: { fate: late, severity: warning }
            exp_annotations:
              summary: "Frames are lost as late"
              description: "The log's event 'diagnosis' says what to change."

  - interval: 1m
    input_series:
      - { series: 'x2stream_feed_events_total{event="missed_chunks"}', values: 0+5x9 100+50x20 }
      - { series: 'x2stream_sctp_data_chunks_total', values: 0+1000x30 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamProbeLoss }
      - eval_time: 25m
        alertname: X2StreamProbeLoss
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "The probe misses over 1 % of the traffic"
              description: "SACKs acknowledge DATA that it never saw. Check the mirror port."

  - interval: 1m
    input_series:
      - { series: 'x2stream_message_fates_total{fate="undecodable"}', values: 0+5x9 100+50x20 }
      - { series: 'x2stream_x2ap_messages_total', values: 0+1000x30 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamUndecodable }
      - eval_time: 25m
        alertname: X2StreamUndecodable
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "Over 1 % of the messages are undecodable"
              description: "The table protocol_errors names their senders."

  - interval: 1m
    input_series:
      - { series: 'x2stream_analysis_events_total{event="kpi_limit"}', values: 0x9 5+5x20 }
      - { series: 'x2stream_analysis_events_total{event="unknown_ies"}', values: 0+5x30 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamLimitReached }
      - eval_time: 25m
        alertname: X2StreamLimitReached
        exp_alerts:
          - exp_labels: { event: kpi_limit, severity: warning }
            exp_annotations:
              summary: "State found no room in memory: kpi_limit"
              description: "Rows are missing or incomplete. Raise memory, unless a flood or a broken peer is the cause."

  - interval: 1m
    input_series:
      - { series: 'x2stream_lag_seconds', values: 1x9 400x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamLagging }
      - eval_time: 25m
        alertname: X2StreamLagging
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "The analysis is over 5 minutes behind"
              description: "If x2stream_queue_depth is high it lacks CPU or waits for a sink; if not, check the clocks."

  - interval: 1m
    input_series:
      - { series: 'x2stream_kafka_up', values: 1x9 0x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamKafkaDown }
      - eval_time: 25m
        alertname: X2StreamKafkaDown
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "Kafka takes no rows"
              description: "They wait in the spool or in memory. The log's events 'sink_*' give the cause."

  - interval: 1m
    input_series:
      - { series: 'x2stream_spool_bytes', values: 400x9 600x20 }
      - { series: 'x2stream_spool_limit_bytes', values: 1000x30 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamSpoolFilling }
      - eval_time: 25m
        alertname: X2StreamSpoolFilling
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "The spool is over half full"
              description: "When it is full the analysis waits, and interfaces drop frames. Mend Kafka, or raise spool-size."

  - interval: 1m
    input_series:
      - { series: 'x2stream_delivery_blocked', values: 0x9 1x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamBlocked }
      - eval_time: 25m
        alertname: X2StreamBlocked
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "Rows can be neither delivered nor spooled"
              description: "The analysis waits. Senders are held up, and interfaces drop frames."

  - interval: 1m
    input_series:
      - { series: 'x2stream_spool_corrupt_files_total', values: _x9 1x20 }
      - { series: 'x2stream_start_time_seconds', values: _x9 600x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamSpoolDamaged }
      - eval_time: 25m
        alertname: X2StreamSpoolDamaged
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "A spool file was damaged"
              description: "Its rows did not all reach Kafka. The log's event 'sink_spool_damaged' names it. Check the disk."

  - interval: 1m
    input_series:
      - { series: 'x2stream_checkpoint_errors_total', values: 0x9 6+6x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamCheckpointsFail }
      - eval_time: 25m
        alertname: X2StreamCheckpointsFail
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "Checkpoints cannot be written"
              description: "A crash would lose all since the last one. Free the disk of the state folder."

  - interval: 1m
    input_series:
      - { series: 'x2stream_probe_silent{probe="north",instance="a"}', values: 0x9 1x20 }
      - { series: 'x2stream_probe_silent{probe="north",instance="b"}', values: 0x9 1x20 }
      - { series: 'x2stream_probe_silent{probe="south"}', values: 0x30 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamProbeSilent }
      - eval_time: 25m
        alertname: X2StreamProbeSilent
        exp_alerts:
          - exp_labels: { severity: critical, probe: north }
            exp_annotations:
              summary: "The probe north is silent"
              description: "Windows close without its links, and are partial. Check that probe and its way to Kafka."

  - interval: 1m
    input_series:
      - { series: 'x2stream_probe_waiting_bytes{probe="north"}', values: 1000x9 200000000x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamProbeAhead }
      - eval_time: 25m
        alertname: X2StreamProbeAhead
        exp_alerts:
          - exp_labels: { severity: warning, probe: north }
            exp_annotations:
              summary: "Events of north wait for a slower probe"
              description: "At 256 MiB the slower one is left out. Look for the probe with the highest x2stream_lag_seconds."

  - interval: 1m
    input_series:
      - { series: 'x2stream_late_events_total', values: 0x9 5+5x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamLateEvents }
      - eval_time: 25m
        alertname: X2StreamLateEvents
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "Events come after their windows have closed"
              description: "They are dropped, and the table gaps marks their time. Raise probe-timeout, or mend the slow probe."

  - interval: 1m
    input_series:
      - { series: 'x2stream_damaged_records_total', values: 0x9 5+5x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamDamagedRecords }
      - eval_time: 25m
        alertname: X2StreamDamagedRecords
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "A worker cannot read some records of events"
              description: "Check what else writes to x2stream.events. The log's event 'worker' gives the offsets."

  - interval: 1m
    input_series:
      - { series: 'x2stream_foreign_records_total', values: 0x9 5+5x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamUnknownProbe }
      - eval_time: 25m
        alertname: X2StreamUnknownProbe
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "A probe is not among the workers' probes"
              description: "Its events are left out. The log's event 'worker' names it; add it to probes."

  - interval: 1m
    input_series:
      - { series: 'x2stream_partitions{instance="a"}', values: 8x9 0x20 }
      - { series: 'x2stream_partitions{instance="b"}', values: 0x30 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamNoPartitions }
      - eval_time: 25m
        alertname: X2StreamNoPartitions
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "No worker owns a partition"
              description: "Nothing is aggregated. Check that the workers can join their consumer group."

  - interval: 1m
    input_series:
      - { series: 'x2stream_event_records_total', values: 0+100x9 900x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamNoEvents }
      - eval_time: 25m
        alertname: X2StreamNoEvents
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "The workers read no events"
              description: "Every probe is silent, or Kafka is. Raise the wait here if the probes read folders."

  - interval: 1m
    input_series:
      - { series: 'x2stream_snapshots_total', values: 0+2x9 18x20 }
      - { series: 'x2stream_event_records_total', values: 0+100x30 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamSnapshotsFail }
      - eval_time: 25m
        alertname: X2StreamSnapshotsFail
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "A worker stores no state"
              description: "After a crash its successor would need events that retention may have deleted. Read its log."

  - interval: 1m
    input_series:
      - { series: 'x2stream_state_bytes', values: 50x9 80x20 }
      - { series: 'x2stream_state_limit_bytes', values: 100x30 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamMemoryShort }
      - eval_time: 25m
        alertname: X2StreamMemoryShort
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "State takes over 70 % of its share of memory"
              description: "At 75 % what no peer has answered gives way, and at 100 % nothing grows. Raise memory."

  - interval: 1m
    input_series:
      - { series: 'x2stream_lost_records_total', values: 0x9 5+5x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamLostRecords }
      - eval_time: 25m
        alertname: X2StreamLostRecords
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "Kafka deleted events before the workers read them"
              description: "The table gaps marks their time. Raise the retention of x2stream.events, or add workers."

  - interval: 1m
    input_series:
      - { series: 'x2stream_duplicate_probe_gaps_total', values: 0x9 5+5x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamDuplicateProbe }
      - eval_time: 25m
        alertname: X2StreamDuplicateProbe
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "Two probes send under one name"
              description: "Only one counts at a time. The table gaps has the name; give each probe its own."

  - interval: 1m
    input_series:
      - { series: 'x2stream_other_window_records_total', values: 0x9 5+5x20 }
    alert_rule_test:
      - { eval_time: 8m, alertname: X2StreamOtherWindow }
      - eval_time: 25m
        alertname: X2StreamOtherWindow
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "A probe has another window than the workers"
              description: "The log's event 'worker' names it. Give all the same window."
