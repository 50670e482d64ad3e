# Prometheus alert rules for ryu-vne. One job is one controller and its standbys.
# Each rule leaves out `instance`, so that an alert goes on through a takeover.
groups:
  - name: ryu-vne
    rules:
      - alert: RyuVneNoLeader
        expr: max by (job) (ryu_vne_leader) == 0 or absent(ryu_vne_leader)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No controller takes requests.
          description: Traffic flows on, but nothing is booked or repaired. Look at the controllers and their database.

      - alert: RyuVneNetworksDown
        expr: max by (job) (ryu_vne_networks_down) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Networks with a link that carries nothing: {{ $value }}."
          description: "`ryu-vne list --down` says which, and why."

      - alert: RyuVneNetworksDegraded
        expr: max by (job) (ryu_vne_networks{state="degraded"} - ignoring (state) ryu_vne_networks_down) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Networks that are degraded, but still carry all their traffic: {{ $value }}."
          description: They may have lost a backup. `ryu-vne list --state degraded` says which, and why.

      - alert: RyuVneSwitchDown
        expr: max by (job, node) (ryu_vne_node_up) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Switch {{ $labels.node }} is not connected, or not in sync.
          description: "`ryu-vne topology` has the warnings."

      - alert: RyuVneLinkDown
        expr: max by (job, link) (ryu_vne_link_up) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Link {{ $labels.link }} is down or flapping.
          description: "`ryu-vne links --down` shows who could not be moved off it."

      - alert: RyuVnePortDown
        expr: max by (job, port) (ryu_vne_port_up == 0 and ryu_vne_port_reserved_bits_per_second > 0)
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Access port {{ $labels.port }} is down, and has endpoints.
          description: "`ryu-vne ports` shows whose."

      - alert: RyuVneLinkNearlyFull
        expr: max by (job, link) (ryu_vne_link_reserved_bits_per_second / ryu_vne_link_capacity_bits_per_second) > 0.9
        for: 30m
        labels: {severity: info}
        annotations:
          summary: Link {{ $labels.link }} is {{ $value | humanizePercentage }} reserved.
          description: Requests may be rejected, and a repair may find no room. `ryu-vne rebalance` may free some.

      - alert: RyuVneRulesKeepDrifting
        expr: sum by (job) (increase(ryu_vne_events_total{kind="drift"}[30m])) > 5
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The audit keeps putting rules right.
          description: Something else may be editing them. See `ryu-vne events --kind drift`.

      - alert: RyuVneRequestsFailing
        # A standby answers 503 by design, so only the leader's answers count.
        expr: |
          sum by (job) (rate(ryu_vne_http_requests_total{status=~"5.."}[5m]) and on (job, instance) ryu_vne_leader == 1)
            / sum by (job) (rate(ryu_vne_http_requests_total[5m]) and on (job, instance) ryu_vne_leader == 1) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the leader's answers are failures."
          description: A switch or the store is failing, or the controller is overloaded. See `ryu-vne events --kind failed`.
