# For `promtool test rules`. In each case all is well for 20 minutes, and then it is not.
rule_files: [alerts.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - series: 'up{instance="a", job="larder"}'
        values: 1x19 0x30
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderDown}
      - eval_time: 45m
        alertname: LarderDown
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, job: larder}
            exp_annotations:
              summary: Larder does not answer scrapes
              description: See systemctl status larder and journalctl -u larder.

  - interval: 1m
    input_series:
      - series: 'process_start_time_seconds{instance="a", job="larder"}'
        values: 1x9 2x10 3+1x30
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderRestarting}
      - eval_time: 45m
        alertname: LarderRestarting
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder}
            exp_annotations:
              summary: Larder keeps restarting
              description: Each restart empties the cache. Its log says why it stopped.

  - interval: 1m
    input_series:
      - series: 'larder_face_up{instance="a", job="larder", face="256", remote="tcp4://192.0.2.1:6363"}'
        values: 1x19 0x30
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderFaceDown}
      - eval_time: 45m
        alertname: LarderFaceDown
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder, face: "256", remote: "tcp4://192.0.2.1:6363"}
            exp_annotations:
              summary: Face 256 to tcp4://192.0.2.1:6363 is down
              description: larder face list gives the reason.

  - interval: 1m
    input_series:
      - series: 'larder_port_up{instance="a", job="larder", port="eth1"}'
        values: 1x19 0x30
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderPortDown}
      - eval_time: 45m
        alertname: LarderPortDown
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, job: larder, port: "eth1"}
            exp_annotations:
              summary: Port eth1 has no link
              description: Check its cable and the other end.

  - interval: 1m
    input_series:
      - series: 'larder_port_rx_frames_total{instance="a", job="larder", port="eth1"}'
        values: 0+100000x50
      - series: 'larder_port_rx_missed_total{instance="a", job="larder", port="eth1"}'
        values: 0+10x19 1000+1000x30
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderPortLosingFrames}
      - eval_time: 45m
        alertname: LarderPortLosingFrames
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder, port: "eth1"}
            exp_annotations:
              summary: Port eth1 loses over 0.1% of its frames
              description: The workers do not keep up. Add workers, or set poll to busy.

  - interval: 1m
    input_series:
      - series: 'larder_satisfied_total{instance="a", job="larder"}'
        values: 0+6000x50
      - series: 'larder_unsatisfied_total{instance="a", job="larder"}'
        values: 0+600x19 15000+3000x30
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderFetchesFailing}
      - eval_time: 45m
        alertname: LarderFetchesFailing
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, job: larder}
            exp_annotations:
              summary: Over a fifth of the forwarded Interests get no Data
              description: An upstream is failing, or a consumer asks for names that do not exist.

  - interval: 1m
    input_series:
      - series: 'larder_fetch_duration_seconds_bucket{instance="a", job="larder", le="1.048576"}'
        values: 0+90x19 1720+10x30
      - series: 'larder_fetch_duration_seconds_bucket{instance="a", job="larder", le="2.097152"}'
        values: 0+100x50
      - series: 'larder_fetch_duration_seconds_bucket{instance="a", job="larder", le="+Inf"}'
        values: 0+100x50
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderFetchesSlow}
      - eval_time: 45m
        alertname: LarderFetchesSlow
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder}
            exp_annotations:
              summary: The median fetch takes over a second
              description: The backhaul is congested, or an origin is slow.

  - interval: 1m
    input_series:
      - series: 'larder_drops_total{instance="a", job="larder", reason="no_buffer"}'
        values: 0x19 600+600x30
      - series: 'larder_drops_total{instance="a", job="larder", reason="not_for_us"}'
        values: 0+6000x50
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderOverloaded}
      - eval_time: 45m
        alertname: LarderOverloaded
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder, reason: "no_buffer"}
            exp_annotations:
              summary: Packets are dropped for want of room (no_buffer)
              description: larder top shows the busiest faces.

  - interval: 1m
    input_series:
      - series: 'larder_pit_entries{instance="a", job="larder"}'
        values: 70x19 90x30
      - series: 'larder_pit_max_entries{instance="a", job="larder"}'
        values: 100x50
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderPitNearlyFull}
      - eval_time: 45m
        alertname: LarderPitNearlyFull
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder}
            exp_annotations:
              summary: The PIT is over 80% full
              description: Find the face that floods it, or raise limits.pit.

  - interval: 1m
    input_series:
      - series: 'larder_faces{instance="a", job="larder"}'
        values: 80x19 95x30
      - series: 'larder_max_faces{instance="a", job="larder"}'
        values: 100x50
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderFacesNearlyUsedUp}
      - eval_time: 45m
        alertname: LarderFacesNearlyUsedUp
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder}
            exp_annotations:
              summary: Over 90% of the allowed faces are in use
              description: Raise limits.faces before connections are refused.

  - interval: 1m
    input_series:
      - series: 'larder_buffers_free{instance="a", job="larder", pool="frames0"}'
        values: 50x19 1x30
      - series: 'larder_buffers{instance="a", job="larder", pool="frames0"}'
        values: 100x50
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderBuffersLow}
      - eval_time: 45m
        alertname: LarderBuffersLow
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder, pool: "frames0"}
            exp_annotations:
              summary: Pool frames0 has under 5% of its buffers free
              description: A port is not sending what it is given, or the workers are behind.

  - interval: 1m
    input_series:
      - series: 'process_open_fds{instance="a", job="larder"}'
        values: 80x19 95x30
      - series: 'process_max_fds{instance="a", job="larder"}'
        values: 100x50
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderDescriptorsLow}
      - eval_time: 45m
        alertname: LarderDescriptorsLow
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder}
            exp_annotations:
              summary: Over 90% of the file descriptors are in use
              description: Raise LimitNOFILE, or lower limits.faces.

  - interval: 1m
    input_series:
      - series: 'larder_worker_busy_seconds_total{instance="a", job="larder", worker="0"}'
        values: 0+48x19 971+59x30
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderWorkerSaturated}
      - eval_time: 45m
        alertname: LarderWorkerSaturated
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder, worker: "0"}
            exp_annotations:
              summary: Worker 0 is over 90% busy
              description: Add workers.

  - interval: 1m
    input_series:
      - series: 'larder_peer_up{instance="a", job="larder", peer="b"}'
        values: 1x19 0x30
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderPeerDown}
      - eval_time: 45m
        alertname: LarderPeerDown
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder, peer: "b"}
            exp_annotations:
              summary: No heartbeats come from b
              description: larder network says whether it is silent, or has another key or network file.

  - interval: 1m
    input_series:
      - series: 'larder_network_agreed{instance="a", job="larder"}'
        values: 1x19 0x30
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderCommunityDisagrees}
      - eval_time: 45m
        alertname: LarderCommunityDisagrees
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder}
            exp_annotations:
              summary: This node and its leader see different members
              description: It caches alone meanwhile. Compare larder network on the two.

  - interval: 1m
    input_series:
      - series: 'larder_drops_total{instance="a", job="larder", reason="peer_forged"}'
        values: 0x19 1+1x30
    alert_rule_test:
      - {eval_time: 19m, alertname: LarderPeerMessagesRefused}
      - eval_time: 45m
        alertname: LarderPeerMessagesRefused
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, job: larder, reason: "peer_forged"}
            exp_annotations:
              summary: Control messages are refused (peer_forged)
              description: A node has another key or network file, or a stranger poses as a peer.
