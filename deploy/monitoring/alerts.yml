# Alert rules for Larder. alerts_test.yml has a case for each.
groups:
  - name: larder
    rules:
      - alert: LarderDown
        expr: up{job="larder"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Larder does not answer scrapes
          description: See systemctl status larder and journalctl -u larder.

      - alert: LarderRestarting
        expr: changes(process_start_time_seconds{job="larder"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: Larder keeps restarting
          description: Each restart empties the cache. Its log says why it stopped.

      - alert: LarderFaceDown
        expr: larder_face_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Face {{ $labels.face }} to {{ $labels.remote }} is down
          description: larder face list gives the reason.

      - alert: LarderPortDown
        expr: larder_port_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Port {{ $labels.port }} has no link
          description: Check its cable and the other end.

      - alert: LarderPortLosingFrames
        expr: >-
          rate(larder_port_rx_missed_total[5m])
          > 0.001 * rate(larder_port_rx_frames_total[5m])
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Port {{ $labels.port }} loses over 0.1% of its frames
          description: The workers do not keep up. Add workers, or set poll to busy.

      - alert: LarderFetchesFailing
        expr: >-
          rate(larder_unsatisfied_total[5m]) > 1
          and rate(larder_unsatisfied_total[5m]) > 0.25 * rate(larder_satisfied_total[5m])
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: Over a fifth of the forwarded Interests get no Data
          description: An upstream is failing, or a consumer asks for names that do not exist.

      - alert: LarderFetchesSlow
        expr: histogram_quantile(0.5, rate(larder_fetch_duration_seconds_bucket[5m])) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The median fetch takes over a second
          description: The backhaul is congested, or an origin is slow.

      - alert: LarderOverloaded
        expr: >-
          rate(larder_drops_total{reason=~"pit_full|pit_share|no_buffer|ring_full|output_full"}[5m]) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Packets are dropped for want of room ({{ $labels.reason }})
          description: larder top shows the busiest faces.

      - alert: LarderPitNearlyFull
        expr: larder_pit_entries / larder_pit_max_entries > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The PIT is over 80% full
          description: Find the face that floods it, or raise limits.pit.

      - alert: LarderFacesNearlyUsedUp
        expr: larder_faces / larder_max_faces > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Over 90% of the allowed faces are in use
          description: Raise limits.faces before connections are refused.

      - alert: LarderBuffersLow
        expr: larder_buffers_free / larder_buffers < 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Pool {{ $labels.pool }} has under 5% of its buffers free
          description: A port is not sending what it is given, or the workers are behind.

      - alert: LarderDescriptorsLow
        expr: process_open_fds{job="larder"} / process_max_fds > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Over 90% of the file descriptors are in use
          description: Raise LimitNOFILE, or lower limits.faces.

      - alert: LarderWorkerSaturated
        expr: rate(larder_worker_busy_seconds_total[5m]) > 0.9
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Worker {{ $labels.worker }} is over 90% busy
          description: Add workers.

      - alert: LarderPeerDown
        expr: larder_peer_up == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: No heartbeats come from {{ $labels.peer }}
          description: larder network says whether it is silent, or has another key or network file.

      - alert: LarderCommunityDisagrees
        expr: larder_network_agreed == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: This node and its leader see different members
          description: It caches alone meanwhile. Compare larder network on the two.

      - alert: LarderPeerMessagesRefused
        expr: rate(larder_drops_total{reason=~"peer_forged|peer_foreign"}[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Control messages are refused ({{ $labels.reason }})
          description: A node has another key or network file, or a stranger poses as a peer.
