# Prometheus alert rules. They expect the scrape job to be called x2stream. Test them with:
#   promtool test rules deploy/alerts.test.yml
groups:
  - name: x2stream
    rules:
      - alert: X2StreamDown
        expr: up{job="x2stream"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "X2Stream does not answer"
          description: "Traffic of live sources is lost meanwhile. Read the journal of x2stream.service."

      - alert: X2StreamRestarting
        expr: changes(x2stream_start_time_seconds[15m]) > 2
        labels: { severity: warning }
        annotations:
          summary: "X2Stream keeps restarting"
          description: "The log's event 'failed' gives the cause."

      - alert: X2StreamNoMessages
        # A folder's files may come far apart, and X2StreamSourceDown tells when they stop.
        expr: >-
          rate(x2stream_x2ap_messages_total[5m]) == 0 unless on (job, instance) x2stream_source_up{kind=~"watch"}
          or rate(x2stream_x2ap_messages_total[30m]) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "No X2AP message arrives"
          description: "The probe is blind. The log's event 'diagnosis' says what it sees instead."

      - alert: X2StreamSourceDown
        expr: x2stream_source_up == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The source {{ $labels.source }} is down or silent"
          description: "Its links are missing from the tables. The log's event 'source' gives the cause."

      - alert: X2StreamDroppingFrames
        expr: increase(x2stream_source_drops_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "Frames are dropped on {{ $labels.source }}"
          description: "Mirror less traffic, or give the probe more CPU."

      - alert: X2StreamLosingFrames
        expr: increase(x2stream_frame_fates_total{fate=~"late|future|over_limit|sliced"}[10m]) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Frames are lost as {{ $labels.fate }}"
          description: "The log's event 'diagnosis' says what to change."

      - alert: X2StreamProbeLoss
        expr: >-
          rate(x2stream_feed_events_total{event="missed_chunks"}[5m])
          > ignoring (event) 0.01 * rate(x2stream_sctp_data_chunks_total[5m])
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The probe misses over 1 % of the traffic"
          description: "SACKs acknowledge DATA that it never saw. Check the mirror port."

      - alert: X2StreamUndecodable
        expr: >-
          rate(x2stream_message_fates_total{fate="undecodable"}[5m])
          > ignoring (fate) 0.01 * rate(x2stream_x2ap_messages_total[5m])
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Over 1 % of the messages are undecodable"
          description: "The table protocol_errors names their senders."

      - alert: X2StreamMemoryShort
        expr: x2stream_state_bytes > 0.7 * x2stream_state_limit_bytes
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "State takes over 70 % of its share of memory"
          description: "At 75 % what no peer has answered gives way, and at 100 % nothing grows. Raise memory."

      - alert: X2StreamLimitReached
        expr: >-
          increase(x2stream_analysis_events_total{event=~".+_limit"}[10m]) > 0
          or increase(x2stream_feed_events_total{event=~"associations_(evicted|refused)"}[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "State found no room in memory: {{ $labels.event }}"
          description: "Rows are missing or incomplete. Raise memory, unless a flood or a broken peer is the cause."

      - alert: X2StreamLagging
        # A folder's files are as old as its rotation. Raise the first bound for workers whose probes read folders.
        expr: >-
          x2stream_lag_seconds > 300 unless on (job, instance) x2stream_source_up{kind=~"watch"}
          or x2stream_lag_seconds > 3600
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "The analysis is over 5 minutes behind"
          description: "If x2stream_queue_depth is high it lacks CPU or waits for a sink; if not, check the clocks."

      - alert: X2StreamKafkaDown
        expr: x2stream_kafka_up == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Kafka takes no rows"
          description: "They wait in the spool or in memory. The log's events 'sink_*' give the cause."

      - alert: X2StreamSpoolFilling
        expr: x2stream_spool_bytes > 0.5 * x2stream_spool_limit_bytes
        labels: { severity: critical }
        annotations:
          summary: "The spool is over half full"
          description: "When it is full the analysis waits, and interfaces drop frames. Mend Kafka, or raise spool-size."

      - alert: X2StreamBlocked
        expr: x2stream_delivery_blocked == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Rows can be neither delivered nor spooled"
          description: "The analysis waits. Senders are held up, and interfaces drop frames."

      - alert: X2StreamSpoolDamaged
        expr: >-
          increase(x2stream_spool_corrupt_files_total[1h]) > 0
          or (x2stream_spool_corrupt_files_total > 0 and time() - x2stream_start_time_seconds < 3600)
        labels: { severity: critical }
        annotations:
          summary: "A spool file was damaged"
          description: "Its rows did not all reach Kafka. The log's event 'sink_spool_damaged' names it. Check the disk."

      - alert: X2StreamCheckpointsFail
        expr: increase(x2stream_checkpoint_errors_total[5m]) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Checkpoints cannot be written"
          description: "A crash would lose all since the last one. Free the disk of the state folder."

  # A probe (`forward`) has the metrics of the rules above. These are for workers (`aggregate`).
  - name: x2stream-workers
    rules:
      - alert: X2StreamProbeSilent
        expr: max by (job, probe) (x2stream_probe_silent) == 1
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The probe {{ $labels.probe }} is silent"
          description: "Windows close without its links, and are partial. Check that probe and its way to Kafka."

      - alert: X2StreamProbeAhead
        expr: x2stream_probe_waiting_bytes > 128 * 1024 * 1024
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Events of {{ $labels.probe }} wait for a slower probe"
          description: "At 256 MiB the slower one is left out. Look for the probe with the highest x2stream_lag_seconds."

      - alert: X2StreamLateEvents
        expr: increase(x2stream_late_events_total[10m]) > 0 or increase(x2stream_late_rows_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "Events come after their windows have closed"
          description: "They are dropped, and the table gaps marks their time. Raise probe-timeout, or mend the slow probe."

      - alert: X2StreamDamagedRecords
        expr: increase(x2stream_damaged_records_total[1h]) > 0
        labels: { severity: critical }
        annotations:
          summary: "A worker cannot read some records of events"
          description: "Check what else writes to x2stream.events. The log's event 'worker' gives the offsets."

      - alert: X2StreamLostRecords
        expr: increase(x2stream_lost_records_total[10m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "Kafka deleted events before the workers read them"
          description: "The table gaps marks their time. Raise the retention of x2stream.events, or add workers."

      - alert: X2StreamDuplicateProbe
        expr: increase(x2stream_duplicate_probe_gaps_total[10m]) > 0
        labels: { severity: critical }
        annotations:
          summary: "Two probes send under one name"
          description: "Only one counts at a time. The table gaps has the name; give each probe its own."

      - alert: X2StreamOtherWindow
        expr: increase(x2stream_other_window_records_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "A probe has another window than the workers"
          description: "The log's event 'worker' names it. Give all the same window."

      - alert: X2StreamUnknownProbe
        expr: increase(x2stream_foreign_records_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "A probe is not among the workers' probes"
          description: "Its events are left out. The log's event 'worker' names it; add it to probes."

      - alert: X2StreamNoPartitions
        expr: sum by (job) (x2stream_partitions) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "No worker owns a partition"
          description: "Nothing is aggregated. Check that the workers can join their consumer group."

      - alert: X2StreamNoEvents
        expr: sum by (job) (rate(x2stream_event_records_total[5m])) == 0
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: "The workers read no events"
          description: "Every probe is silent, or Kafka is. Raise the wait here if the probes read folders."

      - alert: X2StreamSnapshotsFail
        expr: increase(x2stream_snapshots_total[10m]) == 0 and increase(x2stream_event_records_total[10m]) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "A worker stores no state"
          description: "After a crash its successor would need events that retention may have deleted. Read its log."
